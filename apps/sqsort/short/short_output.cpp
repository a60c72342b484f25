#include "sqsort/short/short_output.hpp"

#include "support/system/statx.hpp"

#include <squaresort/error.hpp>

#include <sys/file.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstdio>

namespace squaresort::gnu {
namespace {

std::string link_to(int fd) { return "/proc/self/fd/" + std::to_string(fd); }

void remove_unless_locked(const std::string& path) {
  const descriptor left(::open(path.c_str(), O_RDONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  if (left.fd() >= 0 && ::flock(left.fd(), LOCK_EX | LOCK_NB) == 0) ::unlink(path.c_str());
}

} // namespace

short_output::short_output(const std::vector<std::string>& paths)
    : path_(paths.empty() ? "" : paths.front()),
      exists_((path_.empty() ? ::fstat(STDOUT_FILENO, &old_) : ::stat(path_.c_str(), &old_)) == 0) {
}

bool short_output::is_among(std::span<const operand> inputs) {
  is_input_ =
      exists_ && S_ISREG(old_.st_mode) && std::ranges::any_of(inputs, [this](const operand& each) {
        return each.status.st_dev == old_.st_dev && each.status.st_ino == old_.st_ino;
      });
  return is_input_;
}

std::string short_output::folder() const {
  const std::size_t slash = path_.rfind('/');
  return slash == std::string::npos ? "./" : path_.substr(0, slash + 1);
}

bool short_output::start_new_file() {
  if (path_.empty()) return false;
  struct statx entry{};
  if (::statx(AT_FDCWD, path_.c_str(), AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS, &entry) == 0
          ? !S_ISREG(entry.stx_mode) || entry.stx_nlink != 1 ||
                (entry.stx_attributes & STATX_ATTR_MOUNT_ROOT) != 0 ||
                ::access(path_.c_str(), W_OK) != 0
          : errno != ENOENT)
    return false;
  descriptor made(::open(folder().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666));
  if (made.fd() < 0 || ::access(link_to(made.fd()).c_str(), F_OK) != 0 ||
      (exists_ && !copy_attributes(made.fd())))
    return false;
  file_.emplace(std::move(made));
  is_new_file_ = true;
  return true;
}

/// Of extended attributes it takes only the label that SELinux gives to every file.
bool short_output::copy_attributes(int to) const {
  constexpr std::string_view label = "security.selinux";
  std::array<char, 1024> bytes{};
  ssize_t size = ::listxattr(path_.c_str(), bytes.data(), bytes.size() - 1);
  if (size < 0 && errno != ENOTSUP) return false;
  if (size > 0) {
    if (bytes.data() != label || size != std::ssize(label) + 1) return false;
    size = ::getxattr(path_.c_str(), label.data(), bytes.data(), bytes.size());
    if (size < 0 ||
        ::fsetxattr(to, label.data(), bytes.data(), static_cast<std::size_t>(size), 0) != 0)
      return false;
  }
  ::fremovexattr(to, "system.posix_acl_access"); // The folder may have given it one.
  return ::fchown(to, old_.st_uid, old_.st_gid) == 0 && ::fchmod(to, old_.st_mode & 07777U) == 0;
}

void short_output::write(std::string_view text) {
  if (!file_)
    file_.emplace(path_.empty() ? STDOUT_FILENO
                                : ::open(path_.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666));
  if (file_->fd() < 0) fail_to("write", name());
  write_all(file_->fd(), text, name());
}

void short_output::finish() {
  struct stat now{};
  if (is_input_ &&
      (::stat(path_.c_str(), &now) != 0 || now.st_size != old_.st_size ||
       now.st_mtim.tv_sec != old_.st_mtim.tv_sec || now.st_mtim.tv_nsec != old_.st_mtim.tv_nsec))
    throw usage_error("'" + path_ + "' changed while it was being sorted");
  if (is_new_file_) put_in_place();
  if (::close(file_->release()) != 0 && errno != EBADF) fail_to("write", name());
}

/// A link cannot replace a file, so it takes a hidden name first. Meanwhile, signals wait.
void short_output::put_in_place() const {
  struct stat made{};
  ::fstat(file_->fd(), &made);
  // The name follows from the output's, so the next job finds what a kill has left under it. The
  // lock shows that this job is alive.
  const std::string name_in_folder = path_.substr(path_.rfind('/') + 1);
  std::string hidden =
      folder() + ".sqsort-" + std::to_string(std::hash<std::string>()(name_in_folder));
  ::flock(file_->fd(), LOCK_EX | LOCK_NB);
  remove_unless_locked(hidden);
  sigset_t all{};
  sigset_t before{};
  ::sigfillset(&all);
  ::sigprocmask(SIG_BLOCK, &all, &before);
  const auto link_as = [this](const std::string& path) {
    return ::linkat(AT_FDCWD, link_to(file_->fd()).c_str(), AT_FDCWD, path.c_str(),
                    AT_SYMLINK_FOLLOW) == 0;
  };
  const bool is_linked = link_as(hidden) || link_as(hidden += "-" + std::to_string(made.st_ino));
  const int cause = is_linked && std::rename(hidden.c_str(), path_.c_str()) == 0 ? 0 : errno;
  if (is_linked && cause != 0) ::unlink(hidden.c_str());
  ::sigprocmask(SIG_SETMASK, &before, nullptr);
  if (cause != 0) throw io_error("cannot write '" + path_ + "'", cause);
}

} // namespace squaresort::gnu
