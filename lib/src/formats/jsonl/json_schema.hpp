#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/cells/row_order.hpp"
#include "formats/file_format.hpp"
#include "formats/format_settings.hpp"
#include "formats/jsonl/json_key.hpp"

namespace squaresort::detail {

/// How a job's lines of JSON get their keys.
struct json_schema {
  /// Throws `usage_error`.
  json_schema(order_settings chosen, cell_settings notation);

  /// Finds how the paths and their values are written, in `text` and in the other inputs. `open`
  /// decodes one of those. Throws `usage_error` if it has seen all lines, and none has a path.
  void survey(byte_reader& text, const std::function<void(byte_reader&)>& open, const reading& how);
  /// The error for a key that no line has.
  [[nodiscard]] usage_error unknown_path(std::size_t key) const;

  [[nodiscard]] bool is_old() const { return cell_notation.rules < rule_set::current; }

  order_settings given;
  cell_settings cell_notation;
  std::vector<json_key> keys;
  std::optional<row_order> order;
  /// So many keys make a group, if lines that lack one of them are each a group of their own; else
  /// 0. Such a line's keys end with its place in the input. If other keys follow those of the
  /// group, a byte between them says whether the line is such a one.
  std::size_t num_required_keys = 0;

  // From the survey:
  std::deque<cell_key> cells;     ///< For each key. It counts only if the key has a type.
  std::vector<bool> was_seen;     ///< For each key.
  std::vector<std::string> paths; ///< Some that the first lines have, for a message.
  /// For each key without a type: whether its numbers are bare, or in strings.
  mutable std::deque<sole_choice> number_styles;
};

inline bool is_blank_json(std::string_view line) {
  return line.find_first_not_of(" \t\r\n") == std::string_view::npos;
}

} // namespace squaresort::detail
