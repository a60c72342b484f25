#include "io/files/file_lock.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <sys/file.h>

#include <chrono>
#include <thread>

namespace squaresort::detail {

std::optional<file> open_locked(system_calls& calls, const std::filesystem::path& path,
                                const std::string& name, bool needs_locks) {
  // A job that has been killed holds its locks until the kernel has taken its memory back.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  for (; std::chrono::steady_clock::now() < deadline;
       std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    file opened = file::open(calls, path, O_RDWR | O_CREAT | O_NOFOLLOW, name);
    const int cause = ::flock(opened.fd(), LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (cause == EWOULDBLOCK) continue;
    if (cause != 0 && needs_locks)
      throw io_error("cannot lock " + name + ", which needs a file system with locks", cause);
    // A job that has just ended unlinks the file that it had locked.
    if (opened.is_usable() && opened.status().st_nlink > 0) return opened;
  }
  return std::nullopt;
}

} // namespace squaresort::detail
