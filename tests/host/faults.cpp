// These functions take the place of the C library's, which this would define inline.
#undef _FORTIFY_SOURCE

#include "faults.hpp"

#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdint>

namespace {

std::atomic<int> planned_error{0};
std::atomic<int> requests_to_go{0};
std::atomic<bool> fails_for_good{false};
std::atomic<bool> has_struck{false};

ssize_t request(long call, int fd, std::uintptr_t data, size_t size, off_t offset) {
  struct stat status = {};
  if (planned_error != 0 && fd > STDERR_FILENO && ::fstat(fd, &status) == 0 &&
      S_ISREG(status.st_mode) && status.st_size > 0 && size >= 4096 && data % 4096 == 0) {
    const int left = requests_to_go--;
    if (left == 0 || (left < 0 && fails_for_good)) {
      has_struck = true;
      errno = planned_error;
      return -1;
    }
  }
  return ::syscall(call, fd, data, size, offset);
}

} // namespace

host_test::failing_request::failing_request(int number, int error_number, bool lasting) {
  requests_to_go = number;
  fails_for_good = lasting;
  has_struck = false;
  planned_error = error_number;
}

host_test::failing_request::~failing_request() { planned_error = 0; }

bool host_test::failing_request::struck() { return has_struck; }

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" ssize_t read(int fd, void* data, size_t size) {
  return request(SYS_read, fd, reinterpret_cast<std::uintptr_t>(data), size, 0);
}
extern "C" ssize_t write(int fd, const void* data, size_t size) {
  return request(SYS_write, fd, reinterpret_cast<std::uintptr_t>(data), size, 0);
}
extern "C" ssize_t pread(int fd, void* data, size_t size, off_t offset) {
  return request(SYS_pread64, fd, reinterpret_cast<std::uintptr_t>(data), size, offset);
}
extern "C" ssize_t pwrite(int fd, const void* data, size_t size, off_t offset) {
  return request(SYS_pwrite64, fd, reinterpret_cast<std::uintptr_t>(data), size, offset);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
