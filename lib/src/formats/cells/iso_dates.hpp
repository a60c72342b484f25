#pragma once

#include "support/text.hpp"

#include <algorithm>
#include <chrono>
#include <optional>
#include <string_view>

namespace squaresort::detail {

struct instant {
  std::chrono::sys_seconds time;
  std::string_view fraction{}; ///< The digits of a second's.
  std::string_view zone{};     ///< The name of a time zone whose offset is unknown.
};

/// ISO 8601, and what PostgreSQL adds to it. A time without an offset counts as UTC.
std::optional<instant> parse_iso_date(std::string_view text);

/// Reads only the commonest spellings, 2026-01-31 and 2026-01-31T23:59:59.5Z, but far faster.
bool parse_usual_date(std::string_view text, instant& found);
/// ISO 8601 for a time of that day, with any offset.
std::optional<instant> parse_iso_time(std::chrono::sys_days day, std::string_view text);

// Nothing if there is no such day.
std::optional<std::chrono::sys_days> calendar_day(int year, int month, int day);
/// Monday is day 1.
std::optional<std::chrono::sys_days> iso_week_day(int year, int week, int day);

inline std::size_t leading_digits(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
}

} // namespace squaresort::detail
