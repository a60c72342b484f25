#pragma once

#include <squaresort/records/merge_sort.hpp>
#include <squaresort/records/vector_sort.hpp>

#include <optional>

namespace squaresort::detail {

/// A place in a record's normalised key: which of its keys, and how far into that.
struct key_position {
  std::uint32_t key = 0;
  std::uint32_t offset = 0;
};

/// Sorts records, stably, by keys that can be read as a series of 64-bit words. Each round packs
/// as much of one word as fits, with the record's index, into an integer for `vector_sort`, and
/// then does the same within each group of ties. `Keys` provides, for indices below the count:
///
///     void prepare(std::span<const std::uint64_t> indices, key_position& at);  // may skip shared
///     words std::uint64_t word(std::uint64_t index, key_position at); std::optional<key_position>
///     next(key_position at, std::uint64_t word);   // nothing after the last
template <class Keys> class word_sort {
public:
  static constexpr std::size_t bytes_per_record = 2 * sizeof(std::uint64_t);

  /// `memory` is aligned, and holds `bytes_per_record` for each record.
  word_sort(Keys& keys, std::size_t count, char* memory)
      : keys_(keys), order_(reinterpret_cast<std::uint64_t*>(memory), count),
        words_(order_.data() + count), index_bits_(static_cast<unsigned>(std::bit_width(count))) {}

  /// The records' indices in sorted order.
  std::span<const std::uint64_t> operator()() {
    for (std::size_t i = 0; i < order_.size(); ++i) order_[i] = i;
    if (order_.size() > 1) sort_group(order_, {}, false);
    return order_;
  }

private:
  void sort_group(std::span<std::uint64_t> group, key_position at, bool words_known) {
    for (;; words_known = false) {
      if (!words_known) keys_.prepare(group, at);
      std::uint64_t* const words = words_;
      std::uint64_t least = UINT64_MAX;
      std::uint64_t most = 0;
      for (const std::uint64_t index : group) {
        const std::uint64_t word =
            words_known ? words[index] : words[index] = keys_.word(index, at);
        least = std::min(least, word);
        most = std::max(most, word);
      }
      if (least != most) return split_group(group, at, least, most);
      const std::optional<key_position> next = keys_.next(at, least);
      if (!next) return;
      at = *next;
    }
  }

  void split_group(std::span<std::uint64_t> group, key_position at, std::uint64_t least,
                   std::uint64_t most) {
    // Only the bits in which the words differ need room beside the index.
    const auto range_bits = static_cast<unsigned>(std::bit_width(most - least));
    const unsigned dropped_bits = std::max(range_bits + index_bits_, 64U) - 64;
    const unsigned index_bits = index_bits_;
    for (std::uint64_t& entry : group)
      entry |= ((words_[entry] - least) >> dropped_bits) << index_bits;
    vector_sort(group);
    const std::uint64_t index_mask = (std::uint64_t{1} << index_bits) - 1;
    std::size_t begin = 0;
    std::uint64_t prefix = group.front() >> index_bits;
    for (std::size_t end = 0; end < group.size(); ++end) {
      const std::uint64_t entry = group[end];
      group[end] = entry & index_mask;
      if (entry >> index_bits == prefix) continue;
      prefix = entry >> index_bits;
      if (end - begin > 1) [[unlikely]]
        sort_group(group.subspan(begin, end - begin), at, true);
      begin = end;
    }
    if (group.size() - begin > 1) sort_group(group.subspan(begin), at, true);
  }

  Keys& keys_;
  std::span<std::uint64_t> order_;
  std::uint64_t* words_;
  unsigned index_bits_;
};

/// memcpy, without the call for the short records where that would cost more than the copy.
inline void copy_record(char* to, const char* from, std::size_t size) {
  const auto both_ends = [&](std::size_t part) {
    std::memcpy(to, from, part);
    std::memcpy(to + size - part, from + size - part, part);
  };
  if (size >= 16 && size <= 32) both_ends(16);
  else if (size >= 8 && size < 16) both_ends(8);
  else std::memcpy(to, from, size);
}

/// `record_format::sort` by `word_sort`, for records of one size. `word(record, at)` and
/// `next(at)` describe the key. `record_bytes` may be an `std::integral_constant`.
template <class Size, class Word, class Next>
bool sort_fixed_records(std::span<const std::string_view> slices, Size record_bytes, char* out,
                        std::span<char> workspace, const Word& word, const Next& next) {
  struct keys {
    const char** records;
    const Word& word_of;
    const Next& next_of;

    void prepare(std::span<const std::uint64_t> /*indices*/, key_position& /*at*/) const {}
    [[nodiscard]] std::uint64_t word(std::uint64_t index, key_position at) const {
      return word_of(records[index], at);
    }
    [[nodiscard]] std::optional<key_position> next(key_position at, std::uint64_t /*word*/) const {
      return next_of(at);
    }
  };
  const std::size_t count = total_bytes(slices) / record_bytes;
  if (count * (sizeof(char*) + word_sort<keys>::bytes_per_record) > workspace.size()) return false;

  keys table{mutable_values_in<const char*>(workspace).data(), word, next};
  const char** entry = table.records;
  for (const std::string_view slice : slices) {
    for (std::size_t at = 0; at < slice.size(); at += record_bytes) *entry++ = slice.data() + at;
  }
  for (const std::uint64_t index : word_sort(table, count, reinterpret_cast<char*>(entry))()) {
    copy_record(out, table.records[index], record_bytes);
    out += record_bytes;
  }
  return true;
}

} // namespace squaresort::detail
