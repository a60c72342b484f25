#pragma once

#include <squaresort/detail/host.hpp>
#include <squaresort/detail/settings.hpp>

namespace squaresort {

/// Reads a config file (docs/reference/config.md), registers its disks with STXXL, and returns its
/// other settings. Call it before the first use of STXXL and before starting threads; if STXXL has
/// disks already, it keeps them, and a config without disks leaves a .stxxl file in force. Without
/// STXXL, or with a version that we do not know, the disks are in the result. Throws `usage_error`
/// for a bad file, `io_error` for an unusable disk.
inline options configure(const detail::path_name& path) {
  options result;
  detail::throw_if(
      detail::core::configure(detail::this_host(), path.c_str(), detail::into(result)));
  return result;
}

/// The same with the file that the `squaresort` program would find, or else with the defaults.
inline options configure() {
  options result;
  detail::throw_if(detail::core::configure(detail::this_host(), nullptr, detail::into(result)));
  return result;
}

} // namespace squaresort
