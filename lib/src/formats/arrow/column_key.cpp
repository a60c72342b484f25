#include "formats/arrow/column_key.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

namespace squaresort::detail::arrow_rows {
namespace {

[[noreturn]] void refuse_key(const std::string& message) { throw usage_error(message, {{"key"}}); }

template <class Fits>
std::optional<std::size_t> only_column(const field& schema, const std::string& key, Fits fits) {
  std::optional<std::size_t> found;
  for (std::size_t column = 0; column < schema.children.size(); ++column) {
    if (!fits(schema.children[column].name)) continue;
    if (found) {
      refuse_key(fmt::format("the key {} fits both column {} and column {}; give the number",
                             quote(key), *found + 1, column + 1));
    }
    found = column;
  }
  return found;
}

[[noreturn]] void refuse_unknown_column(const field& schema, const std::string& name) {
  constexpr std::size_t most_listed = 12;
  std::vector<std::string> known;
  std::string listed;
  for (const field& column : schema.children) {
    if (name.starts_with(column.name + ":")) {
      refuse_key(fmt::format("{} cannot follow the column {} there; write "
                             "COLUMN[:TYPE][:desc][:nullsfirst], where TYPE is text, nocase, "
                             "natural, collate, num or date",
                             quote(name.substr(column.name.size())), quote(column.name)));
    }
    if (known.size() < most_listed) listed += (known.empty() ? "" : ", ") + quote(column.name);
    known.push_back(column.name);
  }
  refuse_key(fmt::format("there is no column {} among {}{}{}", quote(name),
                         known.empty() ? "none" : listed, known.size() > most_listed ? ", ..." : "",
                         name.starts_with('-') ? "; for descending order, write COLUMN:desc"
                                               : suggestion(name, known)));
}

column_key find_column(const field& schema, const std::string& text) {
  const auto readings = key_readings(text);
  for (const auto& each : readings) {
    const auto column =
        only_column(schema, text, [&](const std::string& name) { return name == each.first; });
    if (column) return {each.second, *column};
  }
  const auto& last = readings.back();
  const std::string loose = to_lower(trim(last.first));
  std::optional<std::size_t> column = only_column(
      schema, text, [&](const std::string& name) { return to_lower(trim(name)) == loose; });
  if (std::size_t number = 0; !column && std::ranges::all_of(loose, is_digit)) {
    std::from_chars(loose.data(), loose.data() + loose.size(), number);
    if (number >= 1 && number <= schema.children.size()) column = number - 1;
  }
  if (!column) refuse_unknown_column(schema, last.first);
  return {last.second, *column};
}

column_key checked_key(const field& schema, const column_key& found) {
  const field& column = schema.children[found.column];
  const field& type = column.plain();
  if (type.values == meaning::none && type.kind != layout::null) {
    refuse_key(fmt::format("the column {} is nested, so it cannot be a key; name flat columns",
                           quote(column.name)));
  }
  const bool is_text = type.values == meaning::text || type.values == meaning::binary;
  if (found.states_type && !is_text && type.kind != layout::null) {
    refuse_key(
        fmt::format("the column {} holds no text, and is ordered by its own type; give it none",
                    quote(column.name)));
  }
  return found;
}

} // namespace

std::vector<column_key> parse_keys(const field& schema, std::span<const std::string> texts) {
  std::vector<column_key> keys;
  for (const std::string& text : texts)
    keys.push_back(checked_key(schema, find_column(schema, text)));
  for (std::size_t column = 0; texts.empty() && column < schema.children.size(); ++column)
    keys.push_back(checked_key(schema, {{}, column}));
  return keys;
}

} // namespace squaresort::detail::arrow_rows
