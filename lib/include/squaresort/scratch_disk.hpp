#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <concepts>
#include <cstdint>
#include <filesystem>

namespace squaresort {

enum class disk_type {
  automatic, ///< Ask the kernel.
  ssd,
  hdd,
};

/// A folder for scratch. A sort makes private files in it, and leaves none behind.
struct scratch_disk {
  template <std::convertible_to<std::filesystem::path> Path>
  scratch_disk(const Path& place, std::uint64_t cap = UINT64_MAX,
               disk_type kind = disk_type::automatic)
      : folder(place), cap_bytes(cap), type(kind) {}

  std::filesystem::path folder;
  std::uint64_t cap_bytes; ///< The most that one sort may hold there.
  disk_type type;
};

} // namespace squaresort
