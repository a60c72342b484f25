#pragma once

#include <sys/types.h>

#include <cstddef>
#include <cstdint>

namespace squaresort::detail {

/// The seam that all file I/O passes. Each member behaves as the POSIX call does, errno included.
/// Tests derive from it to fail, delay, damage or lose requests. Called from many threads.
class system_calls {
public:
  /// As an offset: wherever the pipe or file stands.
  static constexpr std::uint64_t in_sequence = UINT64_MAX;

  virtual ~system_calls() = default;

  virtual ssize_t read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset);
  virtual ssize_t write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset);
  virtual int allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes);
  virtual int truncate(int fd, std::uint64_t num_bytes);
  virtual int sync(int fd);
  virtual int close(int fd);
  /// Gives the nameless file `fd` a name.
  virtual int link(int fd, const char* path);
  /// `flags` are those of renameat2.
  virtual int rename(const char* from, const char* to, unsigned flags);

  static system_calls& current();
  /// Puts `calls` in place, or the real ones for null. No sort may be running.
  static void replace(system_calls* calls);
};

} // namespace squaresort::detail
