#include "io/system_calls.hpp"

#include "io/file.hpp"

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

int system_calls::sync(int fd) { return ::fsync(fd); }

int system_calls::close(int fd) { return ::close(fd); }

int system_calls::link(int fd, const char* path) {
  return ::linkat(AT_FDCWD, descriptor_path(fd).c_str(), AT_FDCWD, path, AT_SYMLINK_FOLLOW);
}

int system_calls::rename(const char* from, const char* to, unsigned flags) {
  return ::renameat2(AT_FDCWD, from, AT_FDCWD, to, flags);
}

system_calls& system_calls::real() {
  static system_calls calls;
  return calls;
}

} // namespace squaresort::detail
