#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace squaresort::detail {

// The words of a .stxxl file, which ours may hold too.

/// A size as STXXL reads it, where a bare number is mebibytes.
std::optional<std::uint64_t> parse_stxxl_size(std::string_view text);

bool is_stxxl_backend(std::string_view word);

} // namespace squaresort::detail
