#pragma once

#include "formats/arrow/column_key.hpp"
#include "formats/arrow/encode/array_view.hpp"

// Writes a flat column's values as normalised keys (key_bytes.hpp), in the manner of
// value_writer.hpp. A key's first byte puts nulls and NaNs at their end, in either direction.
namespace squaresort::detail::arrow_rows {

/// A text is not the number or date that its key asks for.
struct bad_key_text {
  std::size_t index; ///< In the column.
  std::string_view text;
  const column_key* key;
};

void measure_keys(const array_view& column, std::size_t first, std::span<std::size_t> sizes);
/// Throws `bad_key_text`.
void put_keys(const array_view& column, const column_key& key, std::size_t first,
              std::span<char*> cursors);

} // namespace squaresort::detail::arrow_rows
