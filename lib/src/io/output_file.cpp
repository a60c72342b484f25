#include "io/output_file.hpp"

#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <thread>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

/// /dev/stdout and its kin name an open descriptor, not a place to put a new file.
bool names_a_descriptor(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(folder_of(path), ignored).native().starts_with("/proc/");
}

/// As a file that is bound into a container is.
bool is_mount_point(const fs::path& path) {
  struct statx status{};
  return ::statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0;
}

/// Follows symlinks, also to a file that does not exist yet.
fs::path follow_links(fs::path path) {
  constexpr int most_links = 40;
  std::error_code ignored;
  for (int links = 0;
       links < most_links && !names_a_descriptor(path) && fs::is_symlink(path, ignored); ++links) {
    path = path.parent_path() / fs::read_symlink(path, ignored);
  }
  return path;
}

} // namespace

output_file::output_file(system_calls& calls, const std::string& path)
    : calls_(calls), name_("standard output") {
  if (path.empty() || path == "-") return;
  name_ = "the output " + quote(path);
  target_ = follow_links(path);
  struct stat status{};
  const bool exists = ::stat(target_.c_str(), &status) == 0;
  int cause = exists || errno == ENOENT ? 0 : errno;
  if (exists && S_ISDIR(status.st_mode)) throw usage_error(name_ + " is a folder; name a file");
  if (exists && ::access(target_.c_str(), W_OK) != 0) cause = errno;
  is_stream_ = names_a_descriptor(target_) || (exists && !S_ISREG(status.st_mode));
  if (cause == 0 && !is_stream_ && ::access(folder_of(target_).c_str(), W_OK | X_OK) != 0)
    cause = errno;
  if (cause != 0) throw io_error("cannot write " + name_, cause);
  if (!is_stream_ && is_mount_point(target_))
    throw usage_error(name_ +
                      " is a mount point, so it cannot be replaced; mount its folder instead");
}

output_file::~output_file() {
  if (!temporary_.empty() && !keep_) ::unlink(temporary_.c_str());
}

fs::path output_file::unused_name() const {
  return folder_of(target_) / fmt::format(".squaresort-{:016x}.partial", unique_id());
}

const file& output_file::open(const std::stop_token& stop) {
  if (is_stream_) return file_ = open_stream(stop);
  file_ = file(
      calls_, calls_.open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666), name_);
  return file_.fd() >= 0 ? file_ : open_named(unused_name(), false);
}

file output_file::open_stream(const std::stop_token& stop) {
  // A pipe is opened anew, so that not blocking is our own affair and not that of its other users.
  const fs::path path = target_.empty() ? fs::path(descriptor_path(STDOUT_FILENO)) : target_;
  for (std::error_code ignored; stop.stop_possible() && fs::is_fifo(path, ignored);) {
    const int fd = calls_.open(path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC, 0);
    if (fd >= 0) return {calls_, fd, name_};
    if (errno != ENXIO || names_a_descriptor(path)) break;
    if (stop.stop_requested()) throw cancelled();
    std::this_thread::sleep_for(std::chrono::milliseconds(20)); // It has no reader yet.
  }
  if (target_.empty()) return file::duplicate(calls_, STDOUT_FILENO, name_);
  return file::open(calls_, target_, O_WRONLY | (names_a_descriptor(target_) ? O_APPEND : 0),
                    name_);
}

const file& output_file::open_named(const fs::path& path, bool keep) {
  // Until `finish`, the new contents of a private file must be no easier to read than the old.
  std::error_code ignored;
  file_ = file::open(calls_, path, O_RDWR | O_CREAT | O_NOFOLLOW, name_,
                     fs::exists(target_, ignored) ? 0600 : 0666);
  temporary_ = path;
  keep_ = keep;
  return file_;
}

void output_file::finish(std::uint64_t size) {
  if (!is_stream_) {
    file_.truncate(size);
    if (struct stat old{}; ::stat(target_.c_str(), &old) == 0) {
      // Only root may give a file away, and some file systems have no modes.
      if (::fchown(file_.fd(), old.st_uid, old.st_gid) != 0)
        std::ignore = ::fchown(file_.fd(), static_cast<uid_t>(-1), old.st_gid);
      ::fchmod(file_.fd(), old.st_mode & ALLPERMS);
    }
  }
  file_.sync();
  // A nameless file would vanish with its last descriptor.
  std::exchange(file_, file_.duplicate()).close();
}

void output_file::publish() {
  if (is_stream_) return;
  const masked_signals masked; // A signal in between would leave the temporary name behind.
  if (temporary_.empty()) {
    std::error_code ignored;
    const fs::path name = fs::exists(target_, ignored) ? unused_name() : target_;
    if (calls_.link(file_.fd(), name.c_str()) != 0) {
      const int cause = errno;
      throw io_error("cannot create " + name_, cause);
    }
    temporary_ = name; // Even the target goes again if the folder cannot be synced.
  }
  if (temporary_ == target_) sync_folder(calls_, folder_of(target_));
  else replace_target();
  temporary_.clear();
}

void output_file::replace_target() {

  // Exchanging the two keeps the old file at hand until the new name is durable.
  const bool exchanged = calls_.rename(temporary_.c_str(), target_.c_str(), RENAME_EXCHANGE) == 0;
  const bool had_none = !exchanged && errno == ENOENT;
  if (!exchanged && ((!had_none && errno != EINVAL && errno != ENOSYS) ||
                     calls_.rename(temporary_.c_str(), target_.c_str(), 0) != 0)) {
    const int cause = errno;
    throw io_error("cannot rename the finished file to " + name_, cause);
  }
  try {
    sync_folder(calls_, folder_of(target_));
  } catch (const io_error&) {
    if (exchanged || had_none)
      calls_.rename(target_.c_str(), temporary_.c_str(), exchanged ? RENAME_EXCHANGE : 0U);
    throw;
  }
  if (exchanged) ::unlink(temporary_.c_str());
}

} // namespace squaresort::detail
