#include <squaresort/records/delta_packing.hpp>

#include <squaresort/records/merge_sort.hpp>
#include <squaresort/records/number_type.hpp>

namespace squaresort::detail {
namespace {

constexpr std::size_t group_size = 64;
using group = std::array<std::uint64_t, group_size>;

// With the width a constant and the loops unrolled, every shift and address is a constant.

template <std::size_t Bits> void pack_group(const group& deltas, char* out) {
  std::uint64_t word = 0;
#pragma GCC unroll 64
  for (std::size_t i = 0; i < group_size; ++i) {
    const std::size_t used = i * Bits % 64;
    word |= deltas[i] << used;
    if (used + Bits >= 64) {
      store(out + i * Bits / 64 * 8, word);
      word = deltas[i] >> 1U >> (63 - used);
    }
  }
}

/// Writes the running sums, starting from `sum`.
template <std::size_t Bits> void unpack_group(const char* in, std::uint64_t sum, group& sums) {
  constexpr std::uint64_t mask = Bits == 64 ? UINT64_MAX : (std::uint64_t{1} << (Bits % 64)) - 1;
#pragma GCC unroll 64
  for (std::size_t i = 0; i < group_size; ++i) {
    const std::size_t skipped = i * Bits % 8;
    std::uint64_t delta = load<std::uint64_t>(in + i * Bits / 8) >> skipped;
    if (skipped + Bits > 64)
      delta |= load<std::uint64_t>(in + i * Bits / 8 + 8) << 1U << (63 - skipped);
    sums[i] = sum += delta & mask;
  }
}

struct group_codec {
  void (*pack)(const group&, char*);
  void (*unpack)(const char*, std::uint64_t, group&);
};

constexpr auto codecs = []<std::size_t... Bits>(std::index_sequence<Bits...>) {
  return std::array{group_codec{pack_group<Bits>, unpack_group<Bits>}...};
}(std::make_index_sequence<65>());

template <class U> std::size_t pack(U previous, std::span<const U> values, char* out) {
  std::size_t size = 0;
  group deltas;
  for (std::size_t start = 0; start < values.size(); start += group_size) {
    const U* const in = &values[start];
    const std::size_t count = std::min(group_size, values.size() - start);
    std::uint64_t all_bits = deltas[0] = static_cast<U>(in[0] - previous);
    for (std::size_t i = 1; i < count; ++i)
      all_bits |= deltas[i] = static_cast<U>(in[i] - in[i - 1]);
    std::fill(deltas.begin() + count, deltas.end(), 0);
    previous = in[count - 1];

    const auto bits = static_cast<std::size_t>(std::bit_width(all_bits));
    out[size++] = static_cast<char>(bits);
    codecs[bits].pack(deltas, out + size);
    size += divide_up(count * bits, 8);
    if (size >= values.size_bytes()) return 0;
  }
  return size;
}

template <class U> void unpack(std::uint64_t previous, const char* packed, std::span<U> values) {
  group sums;
  for (std::size_t start = 0; start < values.size(); start += group_size) {
    const std::size_t bits = static_cast<std::uint8_t>(*packed++);
    codecs.at(bits).unpack(packed, previous, sums);
    packed += 8 * bits;
    previous = sums.back();
    const auto narrow = [](std::uint64_t sum) { return static_cast<U>(sum); };
    if (values.size() - start >= group_size) std::ranges::transform(sums, &values[start], narrow);
    else
      std::transform(sums.begin(), sums.begin() + (values.size() - start), &values[start], narrow);
  }
}

} // namespace

std::size_t pack_deltas(std::string_view previous, std::string_view values, char* out) {
  return with_unsigned(previous.size(), [&]<class U>(U) {
    return pack(load<U>(previous.data()), values_in<U>(values), out);
  });
}

void unpack_deltas(std::string_view previous, const char* packed, std::span<char> values) {
  with_unsigned(previous.size(), [&]<class U>(U) {
    unpack(load<U>(previous.data()), packed, mutable_values_in<U>(values));
  });
}

} // namespace squaresort::detail
