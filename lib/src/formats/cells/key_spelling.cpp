#include "formats/cells/key_spelling.hpp"

#include "support/text.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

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

std::string list_cell_types() {
  return fmt::format("{} or {}",
                     fmt::join(cell_type_names.begin(), cell_type_names.end() - 1, ", "),
                     cell_type_names.back());
}

} // namespace squaresort::detail
