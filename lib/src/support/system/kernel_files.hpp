#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

namespace squaresort::detail {

// Reading /proc and /sys. What is missing or cannot be read counts as empty.

std::vector<std::string> lines_in(const std::filesystem::path& path);

/// The word of this index on the first line, as a number; nothing for "max" or "-1".
std::optional<std::uint64_t> number_in(const std::filesystem::path& path, std::size_t index = 0);

std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder);

} // namespace squaresort::detail
