#pragma once

#include <array>
#include <cstddef>
#include <optional>
#include <string_view>

namespace squaresort::detail {

using byte_set = std::array<bool, 256>;

/// In the C locale. GNU sort counts a newline as a blank too, which matters with `-z`.
constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\n'; }

/// Where the `count`-th field from the one that starts at `at` ends, or else the line does. A field
/// ends at the separator or, without one, at the first blank after something else. `count` is
/// 1 or more. `blanks` may be null, for those of C.
std::size_t end_of_fields(std::string_view line, std::size_t at, std::size_t count,
                          std::optional<char> separator, const byte_set* blanks);

} // namespace squaresort::detail
