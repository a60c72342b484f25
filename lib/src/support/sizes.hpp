#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace squaresort::detail {

/// Reads "8GiB", "1.5g", "8 GB" or "512B", and "25%" where `whole` says of what.
/// Throws `usage_error`, also for a number with no unit.
std::uint64_t parse_size(std::string_view text, std::optional<std::uint64_t> whole = std::nullopt);

/// Reads a decimal whole number from `least` to `most`. Throws `usage_error`.
std::uint64_t parse_count(std::string_view text, std::uint64_t least = 0,
                          std::uint64_t most = UINT64_MAX);

/// For people: "1.50 GiB".
std::string format_size(std::uint64_t num_bytes);

/// For a flag: whole mebibytes, rounded up, as in "96MiB".
std::string format_budget(std::uint64_t num_bytes);

} // namespace squaresort::detail
