#include "formats/table/column_keys.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <unordered_map>

namespace squaresort::detail {

column_names::column_names(std::string_view row, const dialect& rules, std::size_t unnamed)
    : ends_(unnamed) {
  row_scanner cells(row, rules);
  std::string room;
  for (table_cell each; size() <= max_columns && cells.next(each);)
    ends_.push_back(static_cast<std::uint32_t>(text_.append(each.value(rules, room)).size()));
}

std::string_view column_names::operator[](std::size_t column) const {
  if (column >= size()) return {};
  return std::string_view(text_)
      .substr(0, ends_[column])
      .substr(column == 0 ? 0 : ends_[column - 1]);
}

std::string column_names::describe(std::size_t column) const {
  const std::string_view name = (*this)[column];
  return fmt::format("column {}{}", column + 1, name.empty() ? "" : " (" + excerpt(name) + ")");
}

key_requests::key_requests(std::span<const std::string> texts, std::string comment_mark,
                           bool prefers_names, rule_set rules)
    : comment_mark_(std::move(comment_mark)),
      prefers_names_(prefers_names || rules < rule_set::current), rules_(rules) {
  for (const std::string& text : texts) {
    request& key = keys_.emplace_back(request{key_readings(text), {}});
    const std::string& column = key.column();
    key.loose = loose(column);
    if (std::ranges::all_of(column, is_digit))
      std::from_chars(column.data(), column.data() + column.size(), key.number);
  }
}

std::string key_requests::loose(std::string_view name) const {
  if (rules_ == rule_set::current || is_utf8(name)) return loose_name(name);
  // Earlier releases took such a name for Latin-1, so their checkpoints have keys that need it.
  std::string as_utf8;
  for (const unsigned char c : name) {
    if (c >= 0x80) as_utf8 += static_cast<char>(0xc0U | c >> 6U);
    as_utf8 += static_cast<char>(c >= 0x80 ? c & 0xbfU : c);
  }
  return loose_name(as_utf8);
}

std::vector<column_key> key_requests::by_position() const {
  std::vector<column_key> keys;
  keys.reserve(keys_.size());
  for (const request& each : keys_) keys.push_back({each.readings.back().second, each.number - 1});
  return keys;
}

bool key_requests::need_names(std::size_t num_columns) const {
  return std::ranges::any_of(keys_,
                             [&](const request& key) { return !key.is_position(num_columns); });
}

const std::string& key_requests::first_name(std::size_t num_columns) const {
  return std::ranges::find_if_not(keys_,
                                  [&](const request& key) { return key.is_position(num_columns); })
      ->column();
}

std::vector<key_requests::matches> key_requests::match(const column_names& names,
                                                       std::size_t num_columns) const {
  // There may be a million columns and thousands of keys, so each name is looked up once.
  using name_index = std::unordered_map<std::string_view, std::vector<std::size_t>>;
  const auto note = [](name_index& index, std::string_view name, std::size_t column) {
    const auto wanted = index.find(name);
    if (wanted != index.end() && wanted->second.size() < 2) wanted->second.push_back(column);
  };
  name_index exact;
  for (const request& key : keys_) {
    for (const auto& reading : key.readings) exact[reading.first];
  }
  for (std::size_t column = 0; column < names.size(); ++column) note(exact, names[column], column);

  std::vector<matches> found(keys_.size());
  name_index loosely;
  const auto is_open = [&](std::size_t key) {
    return found[key].empty() && (prefers_names_ || !keys_[key].is_position(num_columns));
  };
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    for (const auto& [name, options] : keys_[key].readings) {
      if (!is_open(key)) break;
      for (const std::size_t column : exact[name]) found[key].push_back({options, column});
    }
    if (is_open(key)) loosely[keys_[key].loose];
  }
  if (loosely.empty()) return found;

  for (std::size_t column = 0; column < names.size(); ++column)
    note(loosely, loose(names[column]), column);
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    if (!is_open(key)) continue;
    const request& own = keys_[key];
    for (const std::size_t column : loosely[own.loose])
      found[key].push_back({own.readings.back().second, column});
    if (is_open(key) && own.number == 0 && names[0].starts_with(comment_mark_) &&
        loose(names[0].substr(comment_mark_.size())) == own.loose)
      found[key].push_back({own.readings.back().second, 0});
  }
  return found;
}

bool key_requests::are_among(const column_names& names, std::size_t num_columns) const {
  if (!need_names(num_columns)) return false;
  const std::vector<matches> found = match(names, num_columns);
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    if (found[key].empty() && !keys_[key].is_position(num_columns)) return false;
  }
  return true;
}

std::vector<column_key> key_requests::resolve(const column_names& names, std::size_t num_columns,
                                              const std::string& input_name) const {
  std::vector<column_key> keys = by_position();
  const std::vector<matches> all = match(names, num_columns);
  for (std::size_t key = 0; key < keys_.size(); ++key) {
    const matches& found = all[key];
    if (found.size() > 1) {
      throw usage_error(
          fmt::format("the key {} fits both {} and {} of {}; give the column's number",
                      quote(keys_[key].text()), names.describe(found[0].column),
                      names.describe(found[1].column), input_name),
          {{"key"}});
    }
    if (!found.empty()) keys[key] = found.front();
    else if (!keys_[key].is_position(num_columns))
      refuse_unknown(keys_[key], names, num_columns, input_name);
  }
  return keys;
}

void key_requests::refuse_unknown(const request& key, const column_names& names,
                                  std::size_t num_columns, const std::string& input_name) const {
  const std::string& column = key.column();
  if (const std::size_t colon = column.rfind(':'); colon != std::string::npos) {
    const key_requests shorter(std::vector{column.substr(0, colon)}, comment_mark_, false, rules_);
    if (!shorter.need_names(num_columns) || shorter.are_among(names, num_columns))
      throw unknown_type(key.text(), column.substr(colon + 1));
  }
  constexpr std::size_t most_listed = 12;
  constexpr std::size_t most_compared = 2000;
  std::string listed;
  std::vector<std::string> known;
  for (std::size_t each = 0; each < std::min(names.size(), most_compared); ++each) {
    if (each < most_listed) listed += (each == 0 ? ", or one of " : ", ") + excerpt(names[each]);
    known.emplace_back(names[each].substr(0, 100));
  }
  std::string advice = advice_on_key(column);
  if (!is_ascii(column) && !std::ranges::all_of(known, is_utf8))
    advice = "; its header is not UTF-8, so a name with accents is found only once it is converted";
  if (advice.empty() && key.number == 0) advice = suggestion(column, known);
  throw usage_error(fmt::format("{} has no column {}; give a number from 1 to {}{}{}{}", input_name,
                                quote(column), num_columns, listed,
                                names.size() > most_listed ? ", ..." : "", advice),
                    {{"key"}});
}

} // namespace squaresort::detail
