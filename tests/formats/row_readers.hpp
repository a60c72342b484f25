#pragma once

#include "formats/table/row_bounds.hpp"
#include "formats/table/row_index.hpp"

#include <algorithm>
#include <optional>
#include <vector>

namespace squaresort::test {

/// The scanner is the reference. Returns how the index or the search for whole rows departs from it
/// on `text`; null if they do not. The fuzzer calls this too.
inline const char* row_readers_differ(std::string_view text, const detail::dialect& rules) {
  using namespace detail;
  std::vector<std::uint64_t> memory;
  const row_index index(text, rules, memory);
  std::vector<std::size_t> row_ends{0};
  std::string room;
  std::string other_room;
  for (std::string_view rest = text; !rest.empty();) {
    row_scanner slow(rest, rules);
    std::optional<row_index::scanner> fast;
    if (index.is_usable()) fast.emplace(index, rest.data());
    table_cell same;
    for (table_cell each; slow.next(each);) {
      const std::string_view value = each.value(room);
      if (fast && (!fast->next(same) || same.value(other_room) != value)) return "a cell";
    }
    if (slow.problem() != row_scanner::fault::none)
      return fast && text.find('\r') == std::string_view::npos ? "a fault" : nullptr;
    if (fast && (fast->next(same) || fast->finish() != slow.finish())) return "a row";
    rest.remove_prefix(slow.finish().size());
    row_ends.push_back(text.size() - rest.size());
  }

  for (std::size_t length = 0; length <= text.size(); length += 1 + length / 16) {
    const std::string_view whole = text.substr(0, whole_row_bytes(text.substr(0, length), rules));
    const auto found = std::ranges::find(row_ends, whole.size());
    if (found == row_ends.end()) return "a cut within a row";
    if (rules.quotes != quoting::where_evident && found + 2 < row_ends.end() && found[1] <= length)
      return "a cut that is too early";
    for (auto end = row_ends.begin(); end != found; ++end) {
      if (row_scanner(whole.substr(*end), rules).finish().size() != end[1] - *end)
        return "a row that the cut has changed";
    }
  }
  return nullptr;
}

} // namespace squaresort::test
