#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <squaresort/options.hpp>

#include <filesystem>

namespace squaresort {

/// Reads a config file (docs/config.md), registers its disks with STXXL, and returns its other
/// settings. Call it before the first use of STXXL and before starting threads; if STXXL has disks
/// already, it keeps them, and a config without disks leaves a .stxxl file in force. Throws
/// `usage_error` for a bad file, `io_error` for an unusable disk.
options configure(const std::filesystem::path& path);

/// The same with the file that the `squaresort` program would find, or else with the defaults.
options configure();

} // namespace squaresort
