#pragma once

#include "io/os/file.hpp"

#include <optional>

namespace squaresort::detail {

/// Opens or makes the private file `path`, and locks it for as long as it is open. Its holder may
/// unlink it. Gives nothing if another job still has it after a few seconds. Where the file system
/// has no locks, it throws `io_error` if `needs_locks`, and else gives the file unlocked.
std::optional<file> open_locked(system_calls& calls, const std::filesystem::path& path,
                                const std::string& name, bool needs_locks);

} // namespace squaresort::detail
