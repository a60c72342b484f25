#include "formats/arrow/column_key.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>

namespace squaresort::detail::arrow_rows {
namespace {

constexpr std::array<std::string_view, 5> text_order_names{"text", "nocase", "natural", "num",
                                                           "date"};

[[noreturn]] void refuse_key(const std::string& message) { throw usage_error(message, {{"key"}}); }

struct key_reading {
  std::string name;
  column_key key{};
  bool states_order = false;
};

/// A name may itself end like a suffix, so these go from all of the text to the least of it.
std::vector<key_reading> readings_of(const std::string& text) {
  std::vector<key_reading> readings{{text}};
  const auto take_suffix = [&](std::string_view word) {
    key_reading shorter = readings.back();
    if (!to_lower(shorter.name).ends_with(":" + std::string(word))) return false;
    shorter.name.resize(shorter.name.size() - word.size() - 1);
    readings.push_back(std::move(shorter));
    return true;
  };
  if (take_suffix("nullsfirst")) readings.back().key.nulls_first = true;
  if (take_suffix("desc")) readings.back().key.descending = true;
  else take_suffix("asc");
  const auto* const order = std::ranges::find_if(text_order_names, take_suffix);
  if (order != text_order_names.end()) {
    readings.back().key.order = static_cast<text_order>(order - text_order_names.begin());
    readings.back().states_order = true;
  }
  return readings;
}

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
                             "natural, num or date",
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

key_reading find_column(const field& schema, const std::string& text) {
  std::vector<key_reading> readings = readings_of(text);
  for (key_reading& each : readings) {
    const auto column =
        only_column(schema, text, [&](const std::string& name) { return name == each.name; });
    if (!column) continue;
    each.key.column = *column;
    return each;
  }
  key_reading& last = readings.back();
  const std::string loose = to_lower(trim(last.name));
  std::optional<std::size_t> column = only_column(
      schema, text, [&](const std::string& name) { return to_lower(trim(name)) == loose; });
  if (std::size_t number = 0; !column && std::ranges::all_of(loose, is_digit)) {
    std::from_chars(loose.data(), loose.data() + loose.size(), number);
    if (number >= 1 && number <= schema.children.size()) column = number - 1;
  }
  if (!column) refuse_unknown_column(schema, last.name);
  last.key.column = *column;
  return last;
}

column_key checked_key(const field& schema, const key_reading& found) {
  const field& column = schema.children[found.key.column];
  const field& type = column.plain();
  if (type.values == meaning::none && type.kind != layout::null) {
    refuse_key(fmt::format("the column {} is nested, so it cannot be a key; name flat columns",
                           quote(column.name)));
  }
  const bool is_text = type.values == meaning::text || type.values == meaning::binary;
  if (found.states_order && !is_text && type.kind != layout::null) {
    refuse_key(fmt::format("the column {} holds no text, and is ordered by its own type; leave out "
                           "':{}'",
                           quote(column.name),
                           text_order_names.at(static_cast<std::size_t>(found.key.order))));
  }
  return found.key;
}

} // namespace

std::vector<column_key> parse_keys(const field& schema, std::span<const std::string> texts) {
  std::vector<column_key> keys;
  for (const std::string& text : texts)
    keys.push_back(checked_key(schema, find_column(schema, text)));
  for (std::size_t column = 0; texts.empty() && column < schema.children.size(); ++column)
    keys.push_back(checked_key(schema, {"", {.column = column}}));
  return keys;
}

} // namespace squaresort::detail::arrow_rows
