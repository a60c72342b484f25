#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/cells/row_order.hpp"
#include "formats/convert/block_converter.hpp"
#include "formats/convert/read_limits.hpp"
#include "formats/format_settings.hpp"
#include "formats/jsonl/json_key.hpp"

namespace squaresort::detail {

/// How a job's lines of JSON get their keys.
struct json_schema {
  /// Throws `usage_error`.
  json_schema(order_settings chosen, const cell_settings& notation);

  order_settings given;
  std::vector<json_key> keys;
  std::deque<cell_key> cells; ///< For each key. It counts only if the key states a type.
  std::optional<row_order> order;
};

/// Makes keyed rows of lines. `last_line_end` is for a file that does not end with one.
std::unique_ptr<block_converter> make_json_converter(const json_schema& schema,
                                                     std::string last_line_end,
                                                     const read_limits& limits);

inline bool is_blank_json(std::string_view line) {
  return line.find_first_not_of(" \t\r\n") == std::string_view::npos;
}

} // namespace squaresort::detail
