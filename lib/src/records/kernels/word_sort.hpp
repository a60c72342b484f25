#pragma once

#include "records/kernels/simd_sort.hpp"
#include "support/bytes.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <optional>
#include <utility>

namespace squaresort::detail {

/// A place in a record's normalised key: which of its keys, and how far into that.
struct key_position {
  std::uint32_t key = 0;
  std::uint32_t offset = 0;
};

/// Sorts records, stably, by keys that can be read as a series of 64-bit words. Each round packs
/// as much of one word as fits, with the record's index, into an integer for `simd_sort`, and
/// then does the same within each group of ties. Sorted slices become ascending runs of such
/// integers, which are only merged. `Keys` provides:
///
/// - `prepare(indices, at)`, before a group's words are read. It may move `at` past shared words.
/// - `word(index, at)`.
/// - `next(at, word)`: the position after that word, or nothing at the end of the key.
template <class Keys> class word_sort {
public:
  static constexpr std::size_t bytes_per_record = 2 * sizeof(std::uint64_t);

  /// `order` holds ascending indices, and as much memory again follows it.
  word_sort(const Keys& keys, std::span<std::uint64_t> order)
      : keys_(keys), order_(order), spare_(order.data() + order.size()) {}

  /// Leaves the indices in the order of their records.
  void run() {
    if (order_.size() < 2) return;
    index_bits_ = static_cast<unsigned>(std::bit_width(order_.back()));
    sort_group(order_, {}, false);
  }

private:
  void sort_group(std::span<std::uint64_t> group, key_position at, bool prepared) {
    for (;; prepared = false) {
      if (!prepared) keys_.prepare(group, at);
      std::uint64_t* words = spare_;
      std::uint64_t least = UINT64_MAX;
      std::uint64_t most = 0;
      const Keys keys = keys_; // No store can reach a copy, so its members stay in registers.
      for (const std::uint64_t index : group) {
        const std::uint64_t word = *words++ = keys.word(index, at);
        least = std::min(least, word);
        most = std::max(most, word);
      }
      if (least != most) return split_group(group, at, least, most);
      const std::optional<key_position> next = keys_.next(at, least);
      if (!next) return;
      at = *next;
    }
  }

  /// The group's words are in the spare memory.
  void split_group(std::span<std::uint64_t> group, key_position at, std::uint64_t least,
                   std::uint64_t most) {
    // Only the bits in which the words differ need room beside the index.
    const unsigned index_bits = index_bits_;
    const auto range_bits = static_cast<unsigned>(std::bit_width(most - least));
    const unsigned dropped_bits = std::max(range_bits + index_bits, 64U) - 64;
    const std::uint64_t* word = spare_;
    for (std::uint64_t& entry : group) entry |= ((*word++ - least) >> dropped_bits) << index_bits;
    simd_sort(group, spare_);

    const auto sort_ties = [&](std::span<std::uint64_t> ties, std::uint64_t prefix) {
      if (dropped_bits > 0) sort_group(ties, at, true);
      else if (const auto next = keys_.next(at, least + prefix)) sort_group(ties, *next, false);
    };
    const std::uint64_t index_mask = (std::uint64_t{1} << index_bits) - 1;
    std::size_t begin = 0;
    std::uint64_t prefix = group.front() >> index_bits;
    for (std::size_t end = 0; end < group.size(); ++end) {
      const std::uint64_t entry = group[end];
      group[end] = entry & index_mask;
      if (entry >> index_bits == prefix) continue;
      if (end - begin > 1) [[unlikely]]
        sort_ties(group.subspan(begin, end - begin), prefix);
      prefix = entry >> index_bits;
      begin = end;
    }
    if (group.size() - begin > 1) sort_ties(group.subspan(begin), prefix);
  }

  Keys keys_;
  std::span<std::uint64_t> order_;
  std::uint64_t* spare_;
  unsigned index_bits_ = 0;
};

/// memcpy, without the call for the short records where that would cost more than the copy.
inline void copy_record(char* to, const char* from, std::size_t size) {
  const auto both_ends = [&](std::size_t part) {
    std::memcpy(to, from, part);
    std::memcpy(to + size - part, from + size - part, part);
  };
  if (size >= 16 && size <= 32) both_ends(16);
  else if (size >= 8 && size < 16) both_ends(8);
  else if (size >= 4 && size < 8) both_ends(4);
  else std::memcpy(to, from, size);
}

/// `record_order::sort` by `word_sort`, for records of one size. `word(record, at)` and
/// `next(at)` describe the key. `record_bytes` may be an `std::integral_constant`.
template <class Size, class Word, class Next>
bool sort_fixed_records(std::span<const std::string_view> slices, Size record_bytes, char* out,
                        std::span<char> workspace, const Word& word, const Next& next) {
  /// An index is a slice's number, followed by the record's number in it.
  struct locator {
    const std::string_view* slices;
    unsigned record_bits;
    Size record_bytes;

    const char* operator()(std::uint64_t index) const {
      return slices[index >> record_bits].data() +
             (index & ((std::uint64_t{1} << record_bits) - 1)) * record_bytes;
    }
  };
  struct keys {
    locator locate;
    const Word& word_of;
    const Next& next_of;

    void prepare(std::span<const std::uint64_t> /*indices*/, key_position& /*at*/) const {}
    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      return word_of(locate(index), at);
    }
    [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t /*word*/) const {
      return next_of(at);
    }
  };

  const std::size_t count = total_bytes(slices) / record_bytes;
  if (count * word_sort<keys>::bytes_per_record > workspace.size()) return false;
  const locator locate{slices.data(), static_cast<unsigned>(std::bit_width(count)), record_bytes};
  const std::span<std::uint64_t> order = mutable_values_in<std::uint64_t>(workspace).first(count);
  std::uint64_t* entry = order.data();
  for (std::uint64_t number = 0; number < slices.size(); ++number) {
    std::uint64_t* const end = entry + slices[number].size() / record_bytes;
    std::iota(std::exchange(entry, end), end, number << locate.record_bits);
  }
  word_sort(keys{locate, word, next}, order).run();
  for (const std::uint64_t index : order) {
    copy_record(out, locate(index), record_bytes);
    out += record_bytes;
  }
  return true;
}

} // namespace squaresort::detail
