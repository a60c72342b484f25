#pragma once

#include "records/collation/element_table.hpp"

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

  /// Takes the longest element off the front of `text`, which is not empty, and gives its weights.
  std::string_view take(std::string_view& text, std::uint32_t level) const {
    const char* const start = text.data();
    slot found = slots_[static_cast<std::uint8_t>(*start)];
    text.remove_prefix(1);
    if (found < 0) found = take_more(text, found);
    if (found == nothing) [[unlikely]]
      return *start == '\0' ? std::string_view("\1") : std::string_view(start, 1);
    return table_.weights(static_cast<element_table::element>(found - 1), level);
  }

private:
  // The elements' texts make a tree. A slot holds one more than an element, or the complement of a
  // branch's index. The first 256 slots are the root's.
  using slot = std::int32_t;
  static constexpr slot nothing = 0;

  /// It has slots for a range of bytes.
  struct branch {
    slot own = nothing;
    std::uint32_t first_slot = 0;
    std::uint32_t first_byte = 0;
    std::uint32_t num_bytes = 0;
  };

  slot take_more(std::string_view& text, slot at) const {
    slot longest = branches_[~at].own;
    std::size_t length = 0;
    for (std::size_t i = 0; at < 0 && i < text.size();) {
      const branch& from = branches_[~at];
      const std::uint32_t offset = static_cast<std::uint8_t>(text[i++]) - from.first_byte;
      at = offset < from.num_bytes ? slots_[from.first_slot + offset] : nothing;
      if (const slot found = at < 0 ? branches_[~at].own : at; found != nothing) {
        longest = found;
        length = i;
      }
    }
    text.remove_prefix(length);
    return longest;
  }

  /// The index of the slot for `byte` after that at `parent`. Makes it if need be.
  std::size_t descend(std::size_t parent, std::uint8_t byte);

  const element_table& table_;
  std::vector<slot> slots_;
  std::vector<branch> branches_;
};

} // namespace squaresort::detail
