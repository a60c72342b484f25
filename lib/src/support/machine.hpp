#pragma once

#include <cstdint>
#include <filesystem>

namespace squaresort::detail {

/// The memory that this process may use: the least of RAM, cgroup limits and `ulimit -v`.
std::uint64_t usable_memory();

/// The CPUs that this process may use, by its affinity and its cgroup's quota.
unsigned usable_cpus();

/// Whether `path` lies on a spinning disk. Virtual disks claim to spin whatever is behind them,
/// so they count as solid-state.
bool is_spinning(const std::filesystem::path& path);

/// Whether `path` lies on a file system that is kept in RAM.
bool is_in_ram(const std::filesystem::path& path);

} // namespace squaresort::detail
