#pragma once

#include "records/collation/element_table.hpp"
#include "records/fixed/number_type.hpp"

#include <algorithm>

namespace squaresort::detail {

/// Reads a text's weights from left to right. They are only a guess at its place in the order:
/// `strcoll` reads some levels backwards, and compares the parts between NULs one by one. Where the
/// table is not understood, the weights are the bytes. Thread-safe.
class weight_reader {
public:
  /// `table` must outlive it.
  explicit weight_reader(const element_table& table);

  [[nodiscard]] std::uint32_t num_levels() const {
    return table_.is_understood() ? table_.num_levels() : 1;
  }

  /// Reads seven bytes of weights off the front of `text`, into the top of a word, with zeros after
  /// the last. An element of which some are left stays in `text`, and the word's lowest byte says
  /// how many of its bytes have been read. `num_read` is that byte of the word before.
  std::uint64_t read(std::string_view& text, std::size_t num_read, std::uint32_t level) const {
    std::uint64_t word = 0;
    // An element's weights go in at once, since no CPU could foresee their count.
    for (std::size_t used = 0; !text.empty(); num_read = 0) {
      std::size_t length = 1;
      std::uint64_t found = first_level_[static_cast<std::uint8_t>(text.front())];
      if (found == not_listed || (level | num_read) != 0) [[unlikely]]
        found = look_up(text, length, num_read, level);
      const std::size_t count = found & count_mask;
      word |= (found - count) >> (8 * used);
      if (used + count > word_bytes) return (word & ~count_mask) | (num_read + word_bytes - used);
      text.remove_prefix(length);
      used += count;
      if (used == word_bytes) break;
    }
    return word;
  }

  static constexpr std::uint64_t count_mask = 0xff;

private:
  // The elements' texts make a tree. A slot holds one more than an element, or the complement of a
  // branch's index. The first 256 slots are the root's.
  using slot = std::int32_t;
  static constexpr slot nothing = 0;

  static constexpr std::size_t word_bytes = 7;
  static constexpr std::uint64_t not_listed = UINT64_MAX;

  /// It has slots for a range of bytes.
  struct branch {
    slot own = nothing;
    std::uint32_t first_slot = 0;
    std::uint32_t first_byte = 0;
    std::uint32_t num_bytes = 0;
  };

  /// For the longest element that starts `text`: the first seven bytes of its weights after
  /// `num_read`, and the count of all those.
  std::uint64_t look_up(std::string_view text, std::size_t& length, std::size_t num_read,
                        std::uint32_t level) const {
    const auto first = static_cast<std::uint8_t>(text.front());
    slot at = slots_[first];
    slot longest = at < 0 ? branches_[~at].own : at;
    for (std::size_t i = 1; at < 0 && i < text.size();) {
      const branch& from = branches_[~at];
      const std::uint32_t offset = static_cast<std::uint8_t>(text[i++]) - from.first_byte;
      at = offset < from.num_bytes ? slots_[from.first_slot + offset] : nothing;
      if (const slot found = at < 0 ? branches_[~at].own : at; found != nothing) {
        longest = found;
        length = i;
      }
    }
    if (longest == nothing) return std::uint64_t{std::max<std::uint8_t>(first, 1)} << 56U | 1U;
    const std::string_view bytes =
        table_.weights(static_cast<element_table::element>(longest - 1), level).substr(num_read);
    const std::uint64_t beyond = UINT64_MAX >> (8 * std::min(bytes.size(), word_bytes));
    return (swap_bytes(load<std::uint64_t>(bytes.data())) & ~beyond) | bytes.size();
  }

  void plant_tree();
  /// The index of the slot for `byte` after that at `parent`. Makes it if need be.
  std::size_t descend(std::size_t parent, std::uint8_t byte);

  const element_table& table_;
  std::vector<slot> slots_;
  std::vector<branch> branches_;
  /// What `look_up` gives for each byte that starts no longer element.
  std::array<std::uint64_t, 256> first_level_{};
};

} // namespace squaresort::detail
