#pragma once

#include <squaresort/options.hpp>

#include <cstdint>
#include <filesystem>
#include <optional>

namespace squaresort::detail {

// `root` is where /proc and /sys are found, which tests change.

/// The memory that this process may use: the least of RAM, cgroup limits and `ulimit -v`.
std::uint64_t usable_memory(const std::filesystem::path& root = "/");

/// The CPUs that this process may use, by its affinity and its cgroup's quota.
unsigned usable_cpus(const std::filesystem::path& root = "/");

inline constexpr unsigned max_threads = 1024;

/// `given`, with the machine's defaults in place of zeros.
options with_defaults(options given);

/// The longest file that this process may write, by `ulimit -f`.
std::uint64_t file_size_limit();

/// Whether `path` lies on a spinning disk. Virtual disks claim to spin whatever is behind them,
/// so they count as solid-state.
bool is_spinning(const std::filesystem::path& path);

/// Whether `path` lies on a file system that is kept in RAM.
bool is_in_ram(const std::filesystem::path& path);

/// Nothing if the variable is unset or empty.
std::optional<std::filesystem::path> path_from_environment(const char* name);

} // namespace squaresort::detail
