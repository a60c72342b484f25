#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace squaresort::detail {

enum class cell_type : std::uint8_t { text, nocase, natural, num, date, collate };

/// What may follow a key's name: [:TYPE][:desc][:nullsfirst].
struct key_options {
  cell_type type = cell_type::text;
  bool states_type = false;
  bool descending = false;
  bool nulls_first = false;

  [[nodiscard]] bool is_text() const { return type != cell_type::num && type != cell_type::date; }
};

/// The ways to divide a key into a name and options. A name may itself end like an option, so they
/// go from all of the text to the least of it.
std::vector<std::pair<std::string, key_options>> key_readings(std::string text);

/// For a message: "text, nocase, ... or date".
std::string list_cell_types();

} // namespace squaresort::detail
