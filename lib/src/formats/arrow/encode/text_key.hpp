#pragma once

#include "formats/arrow/column_key.hpp"

namespace squaresort::detail::arrow_rows {

/// Writes the ascending key (key_bytes.hpp) of a text, as a table would for a cell. It writes
/// nothing for a missing number or date, and returns null for a text that is not of the key's type.
char* put_text_key(char* out, std::string_view text, const column_key& key);

} // namespace squaresort::detail::arrow_rows
