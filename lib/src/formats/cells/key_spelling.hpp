#pragma once

#include <squaresort/error.hpp>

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

/// Without case, outer spaces and quotes, and with accents spelt in one way. A key that fits no
/// name exactly is compared like this.
std::string loose_name(std::string_view name);

bool is_ascii(std::string_view text);
bool is_utf8(std::string_view text);

// For a key whose name is not found:
/// What to add to the message if it is written as for GNU sort or another program; else nothing.
std::string advice_on_key(std::string_view name);
/// The refusal if what comes before its last colon would be found.
usage_error unknown_type(const std::string& key, std::string_view type);

} // namespace squaresort::detail
