#pragma once

#include "formats/rows/row_bounds.hpp"
#include "formats/rows/row_index.hpp"
#include "formats/rows/row_search.hpp"

#include <algorithm>
#include <optional>
#include <set>
#include <vector>

namespace squaresort::test {

/// Whether a search from the middle of `text` finds anything but one of the `row_ends`.
inline const char* row_search_differs(std::string_view text, const detail::dialect& rules,
                                      const std::vector<std::size_t>& row_ends) {
  for (std::size_t from = 0; from < text.size(); from += 1 + from / 16) {
    detail::row_search search(rules, from);
    std::ignore = std::ranges::any_of(text.substr(from), [&](char c) { return search.take(c); });
    const std::optional<std::uint64_t> found = search.candidate();
    if (found && std::ranges::count(row_ends, *found) == 0) return "a start within a row";
  }
  return nullptr;
}

/// The scanner is the reference. Returns how the index or the search for whole rows departs from it
/// on `text`; null if they do not. The fuzzer calls this too.
inline const char* row_readers_differ(std::string_view text, const detail::dialect& rules) {
  using namespace detail;
  std::vector<std::uint64_t> memory;
  const row_index index(text, rules, memory);
  std::vector<std::size_t> row_ends{0};
  std::set<std::size_t> widths; // Of the rows that have their line ends.
  std::string room;
  std::string other_room;
  for (std::string_view rest = text; !rest.empty();) {
    row_scanner slow(rest, rules);
    std::optional<row_index::scanner> fast;
    if (index.is_usable()) fast.emplace(index, rest.data());
    table_cell same;
    for (table_cell each; slow.next(each);) {
      const std::string_view value = each.value(rules, room);
      if (fast && (!fast->next(same) || same.value(rules, other_room) != value)) return "a cell";
    }
    if (slow.problem() != row_scanner::fault::none)
      return fast && text.find('\r') == std::string_view::npos ? "a fault" : nullptr;
    if (fast && (fast->next(same) || fast->finish() != slow.finish())) return "a row";
    rest.remove_prefix(slow.finish().size());
    row_ends.push_back(text.size() - rest.size());
    if (slow.finish().ends_with(rules.line_end)) widths.insert(slow.num_cells());
  }
  for (std::size_t width = 1; width < 5 && index.is_usable(); ++width) {
    if (index.all_rows_have(width) != (widths.size() == widths.count(width))) return "the widths";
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
  return row_search_differs(text, rules, row_ends);
}

} // namespace squaresort::test
