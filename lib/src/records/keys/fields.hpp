#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

namespace squaresort::detail {

/// Where the `count`-th field from the one that starts at `at` ends, or else the line does. A field
/// ends at the separator or, without one, at the first blank after something else. `count` is
/// 1 or more.
std::size_t end_of_fields(std::string_view line, std::size_t at, std::size_t count,
                          std::optional<char> separator);

} // namespace squaresort::detail
