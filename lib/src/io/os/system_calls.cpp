#include "io/os/system_calls.hpp"

#include "io/os/file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

namespace squaresort::detail {

int system_calls::open(const char* path, int flags, mode_t mode) {
  return ::open(path, flags, mode);
}

ssize_t system_calls::read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) {
  return offset == in_sequence ? ::read(fd, data, num_bytes)
                               : ::pread(fd, data, num_bytes, static_cast<off_t>(offset));
}

ssize_t system_calls::write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset) {
  return offset == in_sequence ? ::write(fd, data, num_bytes)
                               : ::pwrite(fd, data, num_bytes, static_cast<off_t>(offset));
}

int system_calls::allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes) {
  return ::fallocate(fd, 0, static_cast<off_t>(offset), static_cast<off_t>(num_bytes));
}

int system_calls::truncate(int fd, std::uint64_t num_bytes) {
  return ::ftruncate(fd, static_cast<off_t>(num_bytes));
}

std::uint64_t system_calls::max_size(int fd) {
  // No call tells the limit, but a seek beyond it fails.
  off_t most = 0;
  for (off_t step = off_t{1} << 62U; step > 0; step /= 2) {
    if (::lseek(fd, most + step, SEEK_SET) >= 0) most += step;
  }
  ::lseek(fd, 0, SEEK_SET);
  return most > 0 ? static_cast<std::uint64_t>(most) : INT64_MAX;
}

int system_calls::status(int fd, struct stat* found) { return ::fstat(fd, found); }

int system_calls::sync(int fd) { return ::fsync(fd); }

int system_calls::close(int fd) { return ::close(fd); }

int system_calls::link(int fd, const char* path) {
  return ::linkat(AT_FDCWD, descriptor_path(fd).c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

int system_calls::rename(const char* from, const char* to, unsigned flags) {
  return ::renameat2(AT_FDCWD, from, AT_FDCWD, to, flags);
}

std::optional<std::uint64_t> system_calls::device_of(const char* path) {
  struct stat status{};
  if (::stat(path, &status) != 0) return std::nullopt;
  return S_ISBLK(status.st_mode) ? status.st_rdev : status.st_dev;
}

system_calls& system_calls::real() {
  static auto& calls = *new system_calls; // A sorter may outlive any static object.
  return calls;
}

} // namespace squaresort::detail
