#pragma once

#include <string>
#include <string_view>

namespace squaresort::detail {

/// Writes the key (key_bytes.hpp) of the instant that a trimmed cell names: in `format`, unless
/// that is empty, or else in ISO 8601. A time without an offset counts as UTC. `format` is as for
/// strptime in the C locale, and may have %f for the digits of a fraction. Null if it is no date.
char* put_date_cell(char* out, std::string_view value, const std::string& format);

/// A format for a message about a cell like 03/04/2026: with the day first, or with the month
/// first. Empty if the cell is no date in that way.
std::string likely_date_format(std::string_view value, bool day_first);

} // namespace squaresort::detail
