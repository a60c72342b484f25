#pragma once

#include "formats/arrow/owned.hpp"

#include <optional>
#include <string>
#include <vector>

namespace squaresort::detail::arrow_rows {

/// How values lie in an array.
enum class layout : std::uint8_t {
  null,
  bits,
  word,  ///< Of 1, 2, 4 or 8 bytes.
  fixed, ///< Of any other size.
  bytes,
  byte_views,
  list, ///< Also a map.
  list_view,
  fixed_list,
  structure,
  sparse_union,
  dense_union,
  run_ends,
  dictionary,
};

/// How values compare.
enum class meaning : std::uint8_t {
  none,
  signed_integer, ///< Also dates, times and decimals.
  unsigned_integer,
  floating_point,
  interval, ///< Two numbers of 4 bytes, and perhaps one of 8.
  binary,
  text,
};

/// A column, a part of one, or a whole schema, which is a struct of columns. It is a copy of all
/// that an `ArrowSchema` says.
struct field {
  std::string format;
  std::string name;
  std::optional<std::string> metadata; ///< In the interface's own encoding.
  std::int64_t flags = 0;
  std::vector<field> children; ///< A dictionary's values count as its only child.

  // These follow from the format.
  layout kind = layout::null;
  meaning values = meaning::none;
  /// The bytes of a value, an offset or an index; or the values in a fixed list.
  std::size_t width = 0;
  std::vector<std::int8_t> type_ids; ///< For each child of a union.

  [[nodiscard]] bool nullable() const { return (flags & ARROW_FLAG_NULLABLE) != 0; }
  [[nodiscard]] bool is_ordered_dictionary() const {
    return kind == layout::dictionary && (flags & ARROW_FLAG_DICTIONARY_ORDERED) != 0;
  }
  /// Whether it only says which of its last child's values each row has.
  [[nodiscard]] bool is_indirect() const {
    return kind == layout::dictionary || kind == layout::run_ends;
  }
  /// The field that has its values, behind any dictionaries and runs.
  [[nodiscard]] const field& plain() const {
    return is_indirect() ? children.back().plain() : *this;
  }
  /// The greatest index, offset or run end that it can hold.
  [[nodiscard]] std::uint64_t most_index() const {
    return UINT64_MAX >> (64 - 8 * width + (values == meaning::unsigned_integer ? 0 : 1));
  }
};

/// Throws `usage_error` unless it is a table's schema, naming any column that cannot be carried.
field import_schema(const ArrowSchema& schema);

/// The result does not refer to `from`.
owned<ArrowSchema> export_schema(const field& from);

} // namespace squaresort::detail::arrow_rows
