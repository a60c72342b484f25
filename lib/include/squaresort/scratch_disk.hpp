#pragma once

#include <squaresort/detail/standard.hpp>

namespace squaresort {

enum class disk_type {
  automatic, ///< Ask the kernel.
  ssd,
  hdd,
};

/// A folder for scratch. A sort makes private files in it, and leaves none behind.
struct SQUARESORT_BY_STANDARD scratch_disk {
  template <class Path,
            class = detail::only_if<std::is_convertible<const Path&, detail::path_name>::value>>
  scratch_disk(const Path& place, std::uint64_t cap = UINT64_MAX,
               disk_type kind = disk_type::automatic)
      : folder(place), cap_bytes(cap), type(kind) {}

  detail::path_name folder; ///< An `std::filesystem::path`; before C++20, a string.
  std::uint64_t cap_bytes;  ///< The most that one sort may hold there.
  disk_type type;
};

} // namespace squaresort
