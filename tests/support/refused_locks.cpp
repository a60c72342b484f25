#include "support/refused_locks.hpp"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/syscall.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <cstdarg>

namespace {

std::atomic<bool> locks_are_refused{false};

} // namespace

void squaresort::test::refuse_locks() { locks_are_refused = true; }

/// Takes the place of the C library's, since STXXL's calls do not pass our seam.
// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
extern "C" int fcntl(int fd, int command, ...) {
  std::va_list rest;
  va_start(rest, command);
  void* const argument = va_arg(rest, void*);
  va_end(rest);
  struct statfs system = {};
  if (locks_are_refused && command == F_SETLK && ::fstatfs(fd, &system) == 0 &&
      system.f_type != TMPFS_MAGIC) {
    errno = ENOSYS;
    return -1;
  }
  return static_cast<int>(::syscall(SYS_fcntl, fd, command, argument));
}

/// The same, for an STXXL that was compiled with _FILE_OFFSET_BITS.
extern "C" int fcntl64(int /*fd*/, int /*command*/, ...) __attribute__((alias("fcntl")));
