#pragma once

#include "formats/arrow/encode/array_view.hpp"

// Writes an array's values as value_bytes.hpp has them. Values must be measured before they are
// written, which also checks them. There must be `value_slack_bytes` beyond the measure.
namespace squaresort::detail::arrow_rows {

/// Measuring stops at about this, so that no sum overflows. What reaches it must not be written.
inline constexpr std::size_t vast_bytes = 64 * gib;

/// What any value takes at most, if it needs no measuring.
std::optional<std::size_t> most_bytes_of_any(const field& type);

/// Adds to each size what the next value from `first` on takes at most.
void measure_each(const array_view& array, std::size_t first, std::span<std::size_t> sizes);
/// Writes the next value at each cursor, and advances it.
void put_each(const array_view& array, std::size_t first, std::span<char*> cursors);

// The same for values that go one after another.
std::size_t measure_run(const array_view& array, index_range values);
char* put_run(char* out, const array_view& array, index_range values);

} // namespace squaresort::detail::arrow_rows
