#include "formats/table/column_keys.hpp"

#include "formats/cells/number_cells.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>

namespace squaresort::detail {
namespace {

/// Without case, outer spaces and quotes, and with accents spelt in one way. What is not UTF-8 is
/// taken for Latin-1, so that a key typed today finds its column in an old file.
std::string loose_name(std::string_view name) {
  name = trim(name);
  if (dialect().is_well_quoted(name)) name = name.substr(1, name.size() - 2);
  if (std::ranges::all_of(name, [](char c) { return static_cast<unsigned char>(c) < 0x80; }))
    return to_lower(name);
  utf8proc_uint8_t* folded = nullptr;
  const utf8proc_ssize_t length =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(name.data()), std::ssize(name),
                   &folded, static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD));
  const std::unique_ptr<void, void (*)(void*)> owner(folded, std::free);
  if (length >= 0) {
    return std::string(
        trim_cell({reinterpret_cast<const char*>(folded), static_cast<std::size_t>(length)}));
  }
  if (length != UTF8PROC_ERROR_INVALIDUTF8) throw std::bad_alloc();
  std::string as_utf8;
  for (const char c : name) {
    std::array<utf8proc_uint8_t, 4> bytes{};
    as_utf8.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(
                                                      static_cast<unsigned char>(c), bytes.data()));
  }
  return loose_name(as_utf8);
}

/// For a key in the manner of GNU sort or of other programs; empty for any other.
std::string hint_for_foreign_key(std::string_view key) {
  if (key.starts_with('-')) return "; for descending order, write COLUMN:desc";
  const bool is_positional = key.size() > 1 && is_digit(key.front()) && !is_digit(key.back());
  if (is_positional || key.find(',') != std::string_view::npos)
    return "; give a key for each column, with its type after a colon, as in 3:num";
  return "";
}

} // namespace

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

key_request::key_request(std::string text, std::string comment_mark)
    : readings_(key_readings(std::move(text))), comment_mark_(std::move(comment_mark)) {}

bool key_request::needs_name() const {
  return column().empty() || !std::ranges::all_of(column(), is_digit);
}

std::size_t key_request::number() const {
  std::size_t value = 0;
  if (!needs_name()) std::from_chars(column().data(), column().data() + column().size(), value);
  return value;
}

std::vector<column_key> key_request::matches(const column_names& names) const {
  std::vector<column_key> found;
  const auto gather = [&](column_key key, const auto& fits) {
    for (key.column = 0; key.column < names.size() && found.size() < 2; ++key.column) {
      if (fits(names[key.column])) found.push_back(key);
    }
  };
  for (const auto& reading : readings_) {
    gather({reading.second}, [&](std::string_view name) { return name == reading.first; });
    if (!found.empty()) return found;
  }
  const std::string wanted = loose_name(column());
  const column_key key{options()};
  gather(key, [&](std::string_view name) { return loose_name(name) == wanted; });
  if (found.empty() && names[0].starts_with(comment_mark_) && needs_name() &&
      loose_name(names[0].substr(comment_mark_.size())) == wanted)
    found.push_back(key);
  return found;
}

bool key_request::is_among(const column_names& names) const { return !matches(names).empty(); }

column_key key_request::resolve(const column_names& names, std::size_t num_columns,
                                const std::string& input_name) const {
  const std::vector<column_key> found = matches(names);
  if (found.size() == 1) return found.front();
  if (found.size() > 1) {
    throw usage_error(fmt::format("the key {} fits both {} and {} of {}; give the column's number",
                                  quote(text()), names.describe(found[0].column),
                                  names.describe(found[1].column), input_name),
                      {{"key"}});
  }
  if (number() == 0 || number() > num_columns) refuse_unknown(names, num_columns, input_name);
  return {options(), number() - 1};
}

void key_request::refuse_unknown(const column_names& names, std::size_t num_columns,
                                 const std::string& input_name) const {
  if (const std::size_t colon = column().rfind(':'); colon != std::string::npos) {
    const key_request shorter(column().substr(0, colon), comment_mark_);
    if (!shorter.needs_name() || shorter.is_among(names)) {
      throw usage_error(
          fmt::format("the key {} has the unknown type {}; write COLUMN[:TYPE][:desc], "
                      "where TYPE is {}",
                      quote(text()), quote(column().substr(colon + 1)), list_cell_types()),
          {{"key"}});
    }
  }
  const std::string hint = hint_for_foreign_key(column());
  constexpr std::size_t most_listed = 12;
  constexpr std::size_t most_compared = 2000;
  std::string listed;
  std::vector<std::string> known;
  for (std::size_t each = 0; each < std::min(names.size(), most_compared); ++each) {
    if (each < most_listed) listed += (each == 0 ? ", or one of " : ", ") + excerpt(names[each]);
    known.emplace_back(names[each].substr(0, 100));
  }
  throw usage_error(fmt::format("{} has no column {}; give a number from 1 to {}{}{}{}", input_name,
                                quote(column()), num_columns, listed,
                                names.size() > most_listed ? ", ..." : "",
                                hint.empty() && needs_name() ? suggestion(column(), known) : hint),
                    {{"key"}});
}

} // namespace squaresort::detail
