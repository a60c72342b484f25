#pragma once

#include <squaresort/options.hpp>

#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <optional>

namespace squaresort::detail {

/// The seam through which files are opened, read, written, sized, synced and named. Each member
/// behaves as the POSIX call does, errno included. Tests derive from it to fail, delay, damage or
/// lose requests, and hand it to one sort in `options::environment`. Called from many threads.
class system_calls {
public:
  /// As an offset: wherever the pipe or file stands.
  static constexpr std::uint64_t in_sequence = UINT64_MAX;

  virtual ~system_calls() = default;

  virtual int open(const char* path, int flags, mode_t mode);
  virtual ssize_t read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset);
  virtual ssize_t write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset);
  virtual int allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes);
  virtual int truncate(int fd, std::uint64_t num_bytes);
  /// The longest that the file system lets this regular file be. Moves its position.
  virtual std::uint64_t max_size(int fd);
  virtual int status(int fd, struct stat* found);
  virtual int sync(int fd);
  virtual int close(int fd);
  /// Gives the nameless file `fd` a name.
  virtual int link(int fd, const char* path);
  /// `flags` are those of renameat2.
  virtual int rename(const char* from, const char* to, unsigned flags);

  /// A number for the device that holds `path`; nothing if there is no such path.
  virtual std::optional<std::uint64_t> device_of(const char* path);

  /// The kernel's own, which have no state.
  static system_calls& real();
  static system_calls& of(const environment& chosen) {
    return chosen.calls != nullptr ? *chosen.calls : real();
  }
};

} // namespace squaresort::detail
