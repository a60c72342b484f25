#include "records/kernels/packed_records.hpp"

#include "records/kernels/simd_sort.hpp"

#include <squaresort/detail/kernels/merge_sort.hpp>

namespace squaresort::detail {
namespace {

/// So many records pass through all the steps while they are in the first-level cache.
constexpr std::size_t batch_records = 512;

/// Which bit of the record a field's bit is.
unsigned place_of(const guessed_field& field, unsigned bit) {
  const unsigned in_word = field.low_bit + bit;
  const std::size_t byte =
      field.word.big_endian ? field.word.num_bytes - 1 - in_word / 8 : in_word / 8;
  return static_cast<unsigned>(8 * (field.offset + byte)) + in_word % 8;
}

/// Copies records of 5 to 7 bytes into words, whose upper bytes are then arbitrary.
void widen(const char* records, std::size_t size, std::span<std::uint64_t> words) {
  const std::size_t last = words.size() - 1;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < last; ++i) words[i] = load<std::uint64_t>(records + i * size);
  std::memcpy(&words[last], records + last * size, size);
}

/// The inverse. Each record overwrites the upper bytes of the word before.
void narrow_words(std::span<const std::uint64_t> words, std::size_t size, char* records) {
  const std::size_t last = words.size() - 1;
#pragma GCC unroll 4
  for (std::size_t i = 0; i < last; ++i) store(records + i * size, words[i]);
  std::memcpy(records + last * size, &words[last], size);
}

} // namespace

std::optional<packed_records>
packed_records::plan(std::size_t record_bytes, std::span<const guessed_field> fields, bool stable) {
  if (record_bytes < 4 || record_bytes > 8) return std::nullopt;
  packed_records packed(record_bytes);
  for (const guessed_field& field : fields) {
    std::uint64_t flips = field.flips();
    if (field.is_float()) {
      // -0 and +0 get different numbers, so nothing may depend on their being equal.
      const std::uint64_t bits = field.mask() << place_of(field, 0);
      if (stable || &field != &fields.back() || (packed.taken_ & bits) != 0) return std::nullopt;
      packed.shuffle_.float_bits = bits & bits >> 1U;
      flips ^= field.mask() - field.mask() / 2;
    }
    for (unsigned bit = field.num_bits; bit-- > 0;)
      packed.take_bit(place_of(field, bit), (flips >> bit & 1U) != 0);
  }
  const auto record_bits = static_cast<int>(8 * record_bytes);
  if (stable && std::popcount(packed.taken_) < record_bits) return std::nullopt;
  for (unsigned bit = record_bits; bit-- > 0;) packed.take_bit(bit, false);
  return packed;
}

/// Makes it the number's next lower bit, unless an earlier field has it.
void packed_records::take_bit(unsigned bit, bool flip) {
  if ((taken_ >> bit & 1U) != 0) return;
  taken_ |= std::uint64_t{1} << bit;
  shuffle_.flips |= std::uint64_t{flip} << bit;
  const auto place = static_cast<unsigned>(8 * record_bytes_ - std::popcount(taken_));
  std::vector<bit_move>& moves = shuffle_.moves;
  if (moves.empty() || moves.back().down != bit + 1) moves.push_back({.mask = 0});
  moves.back() = {.down = bit, .up = place, .mask = moves.back().mask * 2 + 1};
}

std::size_t packed_records::capacity(std::size_t workspace_bytes) const {
  if (std::has_single_bit(record_bytes_)) return round_down(workspace_bytes, record_bytes_);
  return workspace_bytes / (2 * sizeof(std::uint64_t)) * record_bytes_;
}

void packed_records::sort(std::span<const std::string_view> slices, char* out,
                          std::span<char> workspace) const {
  const std::span sorted(out, total_bytes(slices));
  if (record_bytes_ == 4) sort_at<std::uint32_t>(slices, sorted, workspace);
  else if (record_bytes_ == 8) sort_at<std::uint64_t>(slices, sorted, workspace);
  else sort_widened(slices, out, workspace);
}

/// Numbers that are as large as the records are sorted where the records will be.
template <class U>
void packed_records::sort_at(std::span<const std::string_view> slices, std::span<char> out,
                             std::span<char> workspace) const {
  const std::span<U> numbers = mutable_values_in<U>(out);
  std::size_t done = 0;
  for (const std::string_view slice : slices) {
    to_numbers(shuffle_, slice.data(), numbers.subspan(done, slice.size() / sizeof(U)));
    done += slice.size() / sizeof(U);
  }
  simd_sort(numbers, mutable_values_in<U>(workspace).data());
  to_words(shuffle_, numbers);
}

void packed_records::sort_widened(std::span<const std::string_view> slices, char* out,
                                  std::span<char> workspace) const {
  const std::span room = mutable_values_in<std::uint64_t>(workspace);
  std::size_t count = 0;
  for (std::string_view slice : slices) {
    while (!slice.empty()) {
      const auto batch = room.subspan(count, std::min(batch_records, slice.size() / record_bytes_));
      widen(slice.data(), record_bytes_, batch);
      to_numbers(shuffle_, reinterpret_cast<const char*>(batch.data()), batch);
      slice.remove_prefix(batch.size() * record_bytes_);
      count += batch.size();
    }
  }
  simd_sort(room.first(count), room.data() + count);
  for (std::size_t done = 0; done < count; done += batch_records) {
    const auto batch = room.subspan(done, std::min(batch_records, count - done));
    to_words(shuffle_, batch);
    narrow_words(batch, record_bytes_, out + done * record_bytes_);
  }
}

} // namespace squaresort::detail
