#include "formats/lines/key_marks.hpp"

#include "records/keys/numeric_text.hpp"

namespace squaresort::detail {

std::vector<std::string_view> compared_parts(const line_options& options, std::string_view line) {
  const text_rules& rules = *options.rules;
  std::vector<std::string_view> parts;
  for (const line_key& key : options.keys) {
    const line_modifiers& how = key.modifiers;
    std::string_view text = key.find_in(line, options.separator);
    if (how.month || how.is_number()) {
      text = rules.without_leading_blanks(text);
      text = text.substr(0, how.month ? rules.find_month(text).name.size()
                            : how.general_numeric
                                ? general_number_bytes(text, rules)
                                : decimal_number_bytes(text, how.human_numeric, rules));
    }
    parts.push_back(text);
  }
  if (options.last_resort) parts.push_back(line);
  return parts;
}

} // namespace squaresort::detail
