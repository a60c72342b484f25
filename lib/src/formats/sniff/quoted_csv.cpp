#include "formats/sniff/quoted_csv.hpp"

#include <array>

namespace squaresort::detail {

bool is_quoted_csv(std::string_view text, char separator) {
  // Logs have quotes between spaces, and nobody takes those for CSV.
  if (std::string_view(",;\t|").find(separator) == std::string_view::npos) return false;
  const std::array ends{separator, '\n', '\r'};
  const std::string_view field_ends(ends.data(), ends.size());
  bool has_quoted_field = false;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '"') {
      at = text.find_first_of(field_ends, at);
      if (at == std::string_view::npos) break;
      continue;
    }
    do { // A doubled quote stands for one.
      at = text.find('"', at + 1);
      if (at == std::string_view::npos) return has_quoted_field;
      ++at;
    } while (text.substr(at).starts_with('"'));
    if (at < text.size() && field_ends.find(text[at]) == std::string_view::npos) return false;
    has_quoted_field = true;
  }
  return has_quoted_field;
}

} // namespace squaresort::detail
