#pragma once

#include "formats/cells/row_order.hpp"
#include "formats/table/table_start.hpp"

namespace squaresort::detail {

/// What all inputs of a job have in common, as their first rows show it.
struct table_schema {
  /// Takes all that stands above the rows off the front of another input, and says how it is saved.
  using opener = std::function<dialect(byte_reader&)>;

  /// Finds the keys' columns, and surveys their values in `text`, which is the rows below `start`,
  /// and in the other inputs. Throws `usage_error`.
  void find_keys(const table_settings& job, const key_requests& requests, const table_start& start,
                 byte_reader& text, const opener& open_other, const reading& how);
  /// For a later input: takes any decimal mark that its first rows show, and the earlier did not.
  void note_marks(const table_sample& rows, const dialect& rules);

  /// The key with another type, as a setting for a message.
  [[nodiscard]] setting retyped(std::size_t key, std::string_view type) const;

  column_names names;
  std::vector<std::size_t> columns; ///< For each key. None for all columns in turn.
  std::deque<cell_key> keys;
  bool all_descending = false; ///< Without keys.
  bool has_no_keys = false;    ///< Otherwise, without `keys`, all cells are keys.
  bool infers_types = false;
  bool has_unproven_types = false; ///< See `file_format`.
  bool collates_utf8 = false;      ///< So a key of that type must be UTF-8.
  std::shared_ptr<const row_order> order;
  std::string line_end; ///< Of the output.
  /// In a table with tabs: whether its quotes have shown that they enclose cells, or are bytes.
  mutable sole_choice quote_style;
};

} // namespace squaresort::detail
