#pragma once

#include "records/fixed/number_type.hpp"
#include "records/kernels/word_sort.hpp"
#include "records/keys/line_key.hpp"
#include "records/record_walk.hpp"
#include "records/shared_bytes.hpp"

namespace squaresort::detail {

// What the orders of lines share: text as words for `word_sort`, and the way into and out of it.

/// A text word holds this many bytes, and then how many remain, up to one more.
inline constexpr std::uint32_t text_word_bytes = 7;

inline std::uint64_t text_word(std::string_view text, std::uint32_t offset) {
  const char* const at = text.data() + offset;
  const std::size_t left = text.size() - offset;
  if (left > text_word_bytes)
    return (swap_bytes(load<std::uint64_t>(at)) & ~std::uint64_t{0xff}) | (text_word_bytes + 1);
  if (left == 0) return 0;
  // Loads that overlap, in place of a loop whose length no CPU could foresee.
  if (text.size() >= 8)
    return swap_bytes(load<std::uint64_t>(at + left - 8)) << (64 - 8 * left) | left;
  const auto placed = [at]<class U>(U /*type*/, std::size_t index) {
    return std::uint64_t{swap_bytes(load<U>(at + index))} << (64 - 8 * (index + sizeof(U)));
  };
  if (left >= 4) return placed(0U, 0) | placed(0U, left - 4) | left;
  return placed(std::uint8_t{}, 0) | placed(std::uint8_t{}, left / 2) |
         placed(std::uint8_t{}, left - 1) | left;
}

/// The same with lower case as upper.
constexpr std::uint64_t folded(std::uint64_t word) {
  constexpr std::uint64_t each_byte_one = 0x0101010101010101;
  const std::uint64_t low = word & 0x7f * each_byte_one;
  const std::uint64_t is_lower =
      (low + (0x80 - 'a') * each_byte_one) & ~(low + (0x7f - 'z') * each_byte_one) & ~word;
  return word ^ (is_lower & 0x80 * each_byte_one) >> 2U;
}

constexpr bool text_continues(std::uint64_t word) { return (word & 0xffU) > text_word_bytes; }

/// A record, and the text by which it is being sorted.
struct line_entry {
  const char* start;
  const char* key_start;
  std::uint32_t size;
  std::uint32_t key_size;

  [[nodiscard]] std::string_view record() const { return {start, size}; }
  [[nodiscard]] std::string_view key() const { return {key_start, key_size}; }
  void set_key(std::string_view text) {
    key_start = text.data();
    key_size = static_cast<std::uint32_t>(text.size());
  }
};

/// The length of a prefix that `text_of(index)` has in common for all indices. It looks through a
/// window that doubles, so that two long equal texts cost nothing where a third differs early.
template <class TextOf>
std::size_t shared_prefix_bytes(std::span<const std::uint64_t> indices, TextOf text_of) {
  for (std::size_t done = 0, window = 128;; done += window, window *= 2) {
    const std::string_view first = text_of(indices.front()).substr(done, window);
    std::size_t common = first.size();
    for (const std::uint64_t index : indices.subspan(1)) {
      common =
          std::min(common, shared_bytes(first.substr(0, common + 7), text_of(index).substr(done)));
      if (common == 0) break;
    }
    if (common < window) return done + common;
  }
}

/// Moves `at` past a prefix that all these keys share, such as the host of a URL.
inline void skip_shared_prefix(const line_entry* lines, std::span<const std::uint64_t> indices,
                               key_position& at) {
  const auto rest_of = [&](std::uint64_t index) { return lines[index].key().substr(at.offset); };
  // Most prefixes are short. Going by whole words gives up on the shortest at once.
  constexpr std::size_t long_prefix = 128;
  std::string_view common = rest_of(indices.front()).substr(0, long_prefix);
  for (const std::uint64_t index : indices.subspan(1)) {
    common = common.substr(0, shared_bytes(common, rest_of(index)));
    if (common.empty()) return;
  }
  at.offset += static_cast<std::uint32_t>(
      common.size() < long_prefix ? common.size() : shared_prefix_bytes(indices, rest_of));
}

/// `record_order::sort` for terminated records. `keys_for(lines, spare)` makes the `Keys` of a
/// `word_sort`, which may use what is left of the workspace.
template <class MakeKeys>
bool sort_lines(std::span<const std::string_view> slices, char terminator, char* out,
                std::span<char> workspace, MakeKeys keys_for,
                std::size_t least_spare_per_line = 0) {
  constexpr std::size_t bytes_per_line = sizeof(line_entry) + 2 * sizeof(std::uint64_t);
  const std::size_t most_lines = workspace.size() / (bytes_per_line + least_spare_per_line);
  line_entry* const lines = mutable_values_in<line_entry>(workspace).data();
  std::size_t count = 0;
  const auto note = [&](std::string_view record) {
    if (count == most_lines) return false;
    lines[count++] = {record.data(), nullptr, static_cast<std::uint32_t>(record.size()), 0};
    return true;
  };
  for (const std::string_view slice : slices) {
    if (!for_each_record(slice, terminator, note)) return false;
  }
  const std::span indices(reinterpret_cast<std::uint64_t*>(lines + count), count);
  std::iota(indices.begin(), indices.end(), 0);
  word_sort(keys_for(lines, workspace.subspan(count * bytes_per_line)), indices).run();
  gather_records(indices, [lines](std::uint64_t index) { return lines[index].record(); }, out);
  return true;
}

} // namespace squaresort::detail
