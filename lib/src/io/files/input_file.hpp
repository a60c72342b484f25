#pragma once

#include "io/os/file.hpp"

#include <optional>

namespace squaresort::detail {

/// What tells whether a regular file is still the one that was seen.
struct file_stamp {
  std::uint64_t size = 0;
  std::int64_t modified_ns = 0;
  std::int64_t changed_ns = 0;

  static file_stamp of(const struct stat& status);
  bool operator==(const file_stamp&) const = default;
};

/// One input of a job. It holds no descriptor, so there may be thousands.
struct input_file {
  /// "-" is standard input. Throws `usage_error` if the file is missing or cannot be read.
  input_file(system_calls& through, std::string given_path);

  /// For messages.
  [[nodiscard]] std::string name() const;
  /// Throws `io_error` if a regular file has changed.
  [[nodiscard]] file open() const;
  void check_unchanged(const file& opened) const;

  system_calls* calls;
  std::string path;
  std::optional<file_stamp> stamp; ///< Nothing for a pipe or device, which is read in sequence.
  ino_t inode = 0;
};

/// Whether most of a range is in the page cache, from where it is best read without direct I/O.
bool is_cached(const file& opened, std::uint64_t offset, std::uint64_t num_bytes);

} // namespace squaresort::detail
