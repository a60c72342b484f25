#include "formats/cells/key_spelling.hpp"

#include "formats/cells/number_cells.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <utf8proc.h>

#include <algorithm>
#include <array>
#include <memory>

namespace squaresort::detail {
namespace {

constexpr std::array<std::string_view, 6> cell_type_names{"text", "nocase", "natural",
                                                          "num",  "date",   "collate"};

} // namespace

std::vector<std::pair<std::string, key_options>> key_readings(std::string text) {
  key_options key;
  std::vector readings{std::pair(text, key)};
  const auto take_suffix = [&](std::string_view word) {
    if (!to_lower(text).ends_with(":" + std::string(word))) return false;
    text.resize(text.size() - word.size() - 1);
    return true;
  };
  const auto take_choice = [&](bool& chosen, std::string_view yes, std::string_view no) {
    chosen = chosen || take_suffix(yes);
    if (text != readings.back().first || take_suffix(no)) readings.emplace_back(text, key);
  };
  take_choice(key.nulls_first, "nullsfirst", "nullslast");
  take_choice(key.descending, "desc", "asc");
  take_choice(key.nulls_first, "nullsfirst", "nullslast");
  if (const auto* const type = std::ranges::find_if(cell_type_names, take_suffix);
      type != cell_type_names.end()) {
    key.type = static_cast<cell_type>(type - cell_type_names.begin());
    key.states_type = true;
    readings.emplace_back(text, key);
  }
  return readings;
}

std::string loose_name(std::string_view name) {
  name = trim(name);
  if (name.size() > 1 && name.front() == '"' && name.back() == '"')
    name = name.substr(1, name.size() - 2);
  if (is_ascii(name)) return to_lower(name);
  utf8proc_uint8_t* folded = nullptr;
  const utf8proc_ssize_t length =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(name.data()), std::ssize(name),
                   &folded, static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_CASEFOLD));
  const std::unique_ptr<void, void (*)(void*)> owner(folded, std::free);
  if (length == UTF8PROC_ERROR_INVALIDUTF8) return to_lower(name);
  if (length < 0) throw std::bad_alloc();
  return std::string(
      trim_cell({reinterpret_cast<const char*>(folded), static_cast<std::size_t>(length)}));
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
}

bool is_utf8(std::string_view text) {
  return is_ascii(text) ||
         utf8proc_decompose(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                            std::ssize(text), nullptr, 0, {}) >= 0;
}

std::string advice_on_key(std::string_view name) {
  if (name.starts_with('-')) return "; for descending order, write COLUMN:desc";
  const bool is_positional = name.size() > 1 && is_digit(name.front()) && !is_digit(name.back());
  if (is_positional || name.find(',') != std::string_view::npos)
    return "; give a key for each column, with its own -k and any type after a colon, as in 3:num";
  return "";
}

usage_error unknown_type(const std::string& key, std::string_view type) {
  if (key_readings(":" + std::string(type)).size() > 1)
    return usage_error(
        "the key " + quote(key) +
            " has its options in the wrong order; put the type first, as in id:num:desc",
        {{"key"}});
  return usage_error(
      fmt::format(
          "the key {} has the unknown type {}; write COLUMN[:TYPE][:desc], where TYPE is {} "
          "or {}",
          quote(key), quote(type),
          fmt::join(cell_type_names.begin(), cell_type_names.end() - 1, ", "),
          cell_type_names.back()),
      {{"key"}});
}

} // namespace squaresort::detail
