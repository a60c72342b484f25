#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace squaresort::detail {

/// The sizes that are likely for a setting. They only choose the units that a message suggests.
struct likely_sizes {
  std::uint64_t least = 1024;
  std::uint64_t most = std::uint64_t{1} << 50U;
};

/// Reads "8GiB", "1.5g", "8 GB" or "512B", and "25%" where `whole` says of what.
/// Throws `usage_error`, also for a number with no unit.
std::uint64_t parse_size(std::string_view text, std::optional<std::uint64_t> whole = std::nullopt,
                         likely_sizes likely = {});

/// Reads a decimal whole number from `least` to `most`. Throws `usage_error`.
std::uint64_t parse_count(std::string_view text, std::uint64_t least = 0,
                          std::uint64_t most = UINT64_MAX);

/// For people: "1.50 GiB".
std::string format_size(std::uint64_t num_bytes);

/// For a flag: whole mebibytes, rounded up, as in "96MiB".
std::string format_budget(std::uint64_t num_bytes);

} // namespace squaresort::detail
