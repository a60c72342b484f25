#include "job/checkpoint/folder_lock.hpp"

#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <chrono>
#include <thread>

namespace squaresort::detail {

namespace fs = std::filesystem;

folder_lock::folder_lock(system_calls& calls, const fs::path& folder)
    : path_(folder / "squaresort.lock") {
  const std::string name = "the checkpoint " + quote(folder.native());
  std::error_code failure;
  if (fs::create_directories(folder, failure)) {
    fs::permissions(folder, fs::perms::owner_all);
    sync_folder(calls, folder / "..");
  }
  if (failure) throw io_error("cannot make " + name, failure.value());
  // A job that has been killed holds the lock until the kernel has taken its memory back.
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::seconds(5);
  for (;; std::this_thread::sleep_for(std::chrono::milliseconds(20))) {
    file_ = file::open(calls, path_, O_RDWR | O_CREAT | O_NOFOLLOW, name);
    const int cause = ::flock(file_.fd(), LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
    if (cause != 0 && cause != EWOULDBLOCK)
      throw io_error("cannot lock " + name + ", which needs a file system with locks", cause);
    // A job that has just ended unlinks the file that it had locked.
    if (cause == 0 && file_.is_usable() && file_.status().st_nlink > 0) return;
    if (std::chrono::steady_clock::now() > deadline)
      throw usage_error(name + " is in use by another job; give each job its own");
  }
}

folder_lock::~folder_lock() { ::unlink(path_.c_str()); }

} // namespace squaresort::detail
