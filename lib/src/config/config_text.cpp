#include "config/config_text.hpp"

#include "support/system/recode.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// A config file has no NUL, so one in its first character tells as much as a mark does.
std::string as_utf8(std::string_view bytes) {
  const std::size_t zero = bytes.substr(0, 2).find('\0');
  const bool is_big = zero == 0 || bytes.starts_with("\xfe\xff");
  if (!is_big && zero != 1 && !bytes.starts_with("\xff\xfe")) return std::string(bytes);
  std::string text(2 * bytes.size(), '\0');
  text.resize(recode(bytes, is_big ? "UTF-16BE" : "UTF-16LE", "UTF-8", text));
  if (!bytes.empty())
    throw usage_error("the file looks like UTF-16 but is damaged; save it as UTF-8");
  return text;
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
  for (std::size_t at = text.find(from); at != std::string::npos;
       at = text.find(from, at + to.size()))
    text.replace(at, from.size(), to);
}

bool is_quote(char c) { return c == '"' || c == '\''; }

/// The first position outside quotes for which `wanted` holds, or the size. A quote opens only at
/// the start of a field, so that an apostrophe in a name is just a letter.
template <class Wanted> std::size_t find_unquoted(std::string_view text, Wanted wanted) {
  bool field_start = true;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (wanted(at)) return at;
    if (field_start && is_quote(text[at])) {
      at = text.find(text[at], at + 1);
      if (at == std::string_view::npos) throw usage_error("a quote is not closed");
    }
    if (text[at] != ' ' && text[at] != '\t') field_start = text[at] == '=' || text[at] == ',';
  }
  return text.size();
}

} // namespace

std::vector<std::string> config_lines(std::string_view bytes) {
  std::string text = as_utf8(bytes);
  if (text.find('\0') != std::string::npos)
    throw usage_error("this is not a text file; save it as UTF-8");

  replace_all(text, "\ufeff", ""); // Files that were joined have one at each start.
  replace_all(text, "\r\n", "\n");
  std::ranges::replace(text, '\r', '\n');
  // What word processors and web pages make of spaces and quotes.
  replace_all(text, "\u00a0", " ");
  replace_all(text, "\u201c", "\"");
  replace_all(text, "\u201d", "\"");
  if (text.ends_with('\x1a')) text.pop_back();
  const auto lines = split(text, '\n');
  return {lines.begin(), lines.end()};
}

std::string_view without_comment(std::string_view line) {
  return line.substr(0, find_unquoted(line, [line](std::size_t at) {
                       return (line[at] == '#' || line[at] == ';') &&
                              (at == 0 || line[at - 1] == ' ' || line[at - 1] == '\t');
                     }));
}

std::vector<std::string_view> comma_fields(std::string_view value) {
  std::vector<std::string_view> fields;
  for (;;) {
    const std::size_t end =
        find_unquoted(value, [value](std::size_t at) { return value[at] == ','; });
    fields.push_back(trim(value.substr(0, end)));
    if (end == value.size()) return fields;
    value.remove_prefix(end + 1);
  }
}

std::string_view unquote(std::string_view value) {
  if (value.empty() || !is_quote(value.front())) return value;
  if (value.find(value.front(), 1) != value.size() - 1)
    throw usage_error("text follows the closing quote in " + quote(value));
  return value.substr(1, value.size() - 2);
}

} // namespace squaresort::detail
