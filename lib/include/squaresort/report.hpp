#pragma once

#include <squaresort/detail/standard.hpp>

#include <cstdint>
#include <string>
#include <vector>

namespace squaresort {

/// What a sort did. The JSON of `squaresort sort --stats` has the same names.
struct SQUARESORT_BY_LIBRARY report {
  struct phase {
    std::string name;
    double seconds = 0;
  };
  struct disk {
    std::string path;
    std::uint64_t bytes_read = 0;
    std::uint64_t bytes_written = 0;
  };

  struct output {
    std::string path;
    std::uint64_t records = 0;
    std::uint64_t bytes = 0;
    // Where the format has keys as text: those of its first and last record, up to 1 KiB.
    std::string first_key{};
    std::string last_key{};
  };
  /// A drive, array or volume, and the bytes that it moved.
  struct device {
    std::string path; ///< Its mount point.
    std::uint64_t input_bytes = 0;
    std::uint64_t scratch_bytes = 0; ///< Read and written. A vector's own blocks count here.
    std::uint64_t output_bytes = 0;
    double busy_seconds = 0; ///< While it had a request to serve.
  };

  std::uint64_t records = 0;
  std::uint64_t input_bytes = 0;
  std::uint64_t bytes_read = 0;    ///< Input and scratch together.
  std::uint64_t bytes_written = 0; ///< Scratch and output together.
  double seconds = 0;
  unsigned levels = 0; ///< 0 in memory, 1 for the usual two passes, more for deeper recursion.
  std::uint64_t columns = 0;
  std::uint64_t buckets = 0;
  std::uint64_t peak_scratch_bytes = 0;
  std::uint64_t resumed_bytes =
      0; ///< Input and output that a checkpoint saved from being done again.
  std::vector<phase> phases;
  std::vector<disk> disks;       ///< One for each configured disk.
  std::vector<output> outputs{}; ///< For a sort of files: one for each part.
  std::vector<device> devices{};
  std::string limiting_device{}; ///< The path of the device that was busy longest.
  /// "vector" if most records were sorted by a key, given or guessed, and else "comparator".
  std::string kernel{};
  std::uint64_t blank_rows = 0; ///< Blank lines and rows of empty cells, which are dropped.
};

} // namespace squaresort
