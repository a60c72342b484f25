#include "formats/arrow/encode/text_key.hpp"

#include "formats/cells/date_cells.hpp"
#include "formats/cells/number_cells.hpp"
#include "records/collation/collated_keys.hpp"
#include "records/keys/key_bytes.hpp"

namespace squaresort::detail::arrow_rows {

char* put_text_key(char* out, std::string_view text, const column_key& key) {
  if (key.type == cell_type::text) return put_text(out, text);
  if (key.type == cell_type::nocase) return put_folded_text(out, text);
  if (key.type == cell_type::natural) return put_natural_text(out, text);
  if (key.type == cell_type::collate) return put_collated_text(out, text);
  text = trim_cell(text);
  if (is_missing(text)) return out;
  // Nothing here would notice that two rows have different units, or unknown time zones.
  std::string_view unit;
  char* end = key.type == cell_type::date ? put_date_cell(out, text, key.dates, &unit)
                                          : put_plain_number_cell(out, text, key.decimal_mark);
  if (end == nullptr && key.type == cell_type::num)
    end = put_number_cell(out, text, key.decimal_mark, &unit);
  return unit.empty() ? end : nullptr;
}

} // namespace squaresort::detail::arrow_rows
