#include "formats/jsonl/json_text.hpp"

#include "formats/cells/number_cells.hpp"
#include "formats/rows/dialect.hpp"
#include "support/text.hpp"

#include <charconv>
#include <utility>

namespace squaresort::detail {
namespace {

/// From a string's opening quote to its closing one, or else to the end.
std::size_t string_end(std::string_view text, std::size_t opening) {
  return dialect{.escape = '\\'}.find(text, '"', opening + 1);
}

std::size_t digits_at(std::string_view text, std::size_t at) {
  std::size_t end = at;
  while (end < text.size() && is_digit(text[end])) ++end;
  return end - at;
}

/// The top six bits of the UTF-16 unit that an escape at this place has; 0 if there is none.
unsigned surrogate_bits(std::string_view text, std::size_t at) {
  unsigned unit = 0;
  if (at + 6 <= text.size() && text.substr(at, 2) == "\\u")
    std::from_chars(&text[at + 2], &text[at + 5] + 1, unit, 16);
  return unit & 0xfc00U;
}

/// Gives `visit` the place of the digits of each, in the string that opens at `at`. Returns its
/// end.
template <class Visit>
std::size_t for_each_lone_surrogate(std::string_view text, std::size_t at, Visit visit) {
  for (const std::size_t end = string_end(text, at++); at < end; at += text[at] == '\\' ? 2 : 1) {
    const unsigned bits = surrogate_bits(text, at);
    if (bits == 0xd800 && surrogate_bits(text, at + 6) == 0xdc00) at += 11;
    else if (bits == 0xd800 || bits == 0xdc00) visit(at + 2);
  }
  return at;
}

} // namespace

std::string_view nth_value(std::string_view container, std::size_t index) {
  std::size_t at = container.find_first_of("{[");
  const char before = container[at] == '{' ? ':' : ',';
  std::size_t num_left = before == ':' ? index + 1 : index;
  for (std::size_t depth = 1; num_left > 0;) {
    const char next = container[++at];
    if (next == '"') at = string_end(container, at);
    else if (next == '{' || next == '[') ++depth;
    else if (next == '}' || next == ']') --depth;
    else if (next == before && depth == 1) --num_left;
  }
  return container.substr(container.find_first_not_of(" \t\r", at + 1));
}

std::string_view without_white_space(std::string_view text, std::string& room) {
  room.clear();
  for (std::size_t at = 0, depth = 0; room.empty() || depth > 0; ++at) {
    const char next = text[at];
    if (next == '{' || next == '[') ++depth;
    else if (next == '}' || next == ']') --depth;
    const std::size_t begin = std::exchange(at, next == '"' ? string_end(text, at) : at);
    if (next > ' ') room += text.substr(begin, at + 1 - begin);
  }
  return room;
}

std::string_view number_at(std::string_view text) {
  std::size_t at = text.starts_with('-') ? 1 : 0;
  const std::size_t whole = digits_at(text, at);
  if (whole == 0 && text.starts_with("NaN")) return text.substr(0, 3);
  if (whole == 0 && text.substr(at).starts_with("Infinity")) return text.substr(0, at + 8);
  if (whole == 0 || (whole > 1 && text[at] == '0')) return {};
  at += whole;
  if (text.substr(at, 1) == "." && digits_at(text, at + 1) > 0) at += 1 + digits_at(text, at + 1);
  if (at + 1 < text.size() && (text[at] == 'e' || text[at] == 'E')) {
    const std::size_t digits = at + (text[at + 1] == '+' || text[at + 1] == '-' ? 2 : 1);
    if (digits_at(text, digits) > 0) at = digits + digits_at(text, digits);
  }
  return text.substr(0, at);
}

char* put_json_number(char* out, std::string_view number) {
  if (char* const end = put_plain_number_cell(out, number, '.')) return end;
  return put_number_cell(out, number, '.');
}

std::string lone_surrogates(std::string_view text) {
  std::string found;
  for_each_lone_surrogate(text, 0, [&](std::size_t digits) {
    found.append(1, '\0').append(to_lower(text.substr(digits, 4)));
  });
  return found;
}

void tame_json(std::span<char> text) {
  const std::string_view all(text.data(), text.size());
  for (std::size_t at = 0; at < all.size(); ++at) {
    if (all[at] == '"') {
      at = for_each_lone_surrogate(
          all, at, [&](std::size_t digits) { std::string_view("fffd").copy(&text[digits], 4); });
    } else if (all[at] == '-' || is_digit(all[at]) || all[at] == 'N' || all[at] == 'I') {
      const std::size_t length = number_at(all.substr(at)).size();
      if (length == 0) return; // The line is not valid.
      if (length > 3 || all[at] == 'N')
        std::fill_n(&text[at] + std::string_view("0.0").copy(&text[at], 3), length - 3, ' ');
      at += length - 1;
    }
  }
}

} // namespace squaresort::detail
