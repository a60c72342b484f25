#include "sqsort/short_output.hpp"

#include "sqsort/plain_io.hpp"
#include "support/statx.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdio>

namespace squaresort::gnu {
namespace {

constexpr const char* security_label = "security.selinux";

/// With its slash.
std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

/// A hidden file beside `path`. While it has that name, signals wait.
class new_file {
public:
  explicit new_file(const std::string& path) : name_(folder_of(path) + ".sqsort-XXXXXX") {
    sigset_t all{};
    ::sigfillset(&all);
    ::sigprocmask(SIG_BLOCK, &all, &blocked_before_);
  }
  new_file(const new_file&) = delete;
  new_file& operator=(const new_file&) = delete;
  ~new_file() {
    if (has_own_name_) ::unlink(name_.c_str());
    ::sigprocmask(SIG_SETMASK, &blocked_before_, nullptr);
  }

  descriptor create() {
    descriptor made(::mkstemp(name_.data()));
    has_own_name_ = made.fd() >= 0;
    return made;
  }
  bool become(const std::string& path) {
    has_own_name_ = std::rename(name_.c_str(), path.c_str()) != 0;
    return !has_own_name_;
  }

private:
  std::string name_;
  sigset_t blocked_before_{};
  bool has_own_name_ = false;
};

void copy_attributes(const std::string& path, const struct stat& old, int fd) {
  ::fremovexattr(fd, "system.posix_acl_access"); // The folder may have given it one.
  std::array<char, 1024> label{};
  if (const ssize_t size = ::getxattr(path.c_str(), security_label, label.data(), label.size());
      size > 0)
    ::fsetxattr(fd, security_label, label.data(), static_cast<std::size_t>(size), 0);
  struct stat made{};
  const bool is_alike =
      ::fstat(fd, &made) == 0 && made.st_uid == old.st_uid && made.st_gid == old.st_gid;
  if ((!is_alike && ::fchown(fd, old.st_uid, old.st_gid) != 0) ||
      (made.st_mode != old.st_mode && ::fchmod(fd, old.st_mode & 07777U) != 0))
    fail_to("write", path);
}

} // namespace

void write_into(const std::string& path, std::string_view text) {
  const std::string name = path.empty() ? "-" : path;
  const int fd =
      path.empty() ? STDOUT_FILENO : ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (fd < 0) fail_to("write", name);
  write_all(fd, text, name);
  if (::close(fd) != 0 && errno != EBADF) fail_to("write", name);
}

bool is_easily_replaced(const std::string& path) {
  struct statx old{};
  if (::statx(AT_FDCWD, path.c_str(), AT_SYMLINK_NOFOLLOW, STATX_BASIC_STATS, &old) != 0)
    return false;
  std::array<char, 32> names{};
  const ssize_t size = ::listxattr(path.c_str(), names.data(), names.size());
  const std::string_view first = names.data();
  const bool has_only_a_label =
      size < 0 ? errno == ENOTSUP
               : size == 0 || (first == security_label && size == std::ssize(first) + 1);
  return S_ISREG(old.stx_mode) && old.stx_nlink == 1 && has_only_a_label &&
         (old.stx_attributes & STATX_ATTR_MOUNT_ROOT) == 0 &&
         (::geteuid() == 0 ||
          (old.stx_uid == ::geteuid() &&
           ::group_member(old.stx_gid) + (old.stx_gid == ::getegid() ? 1 : 0) > 0)) &&
         ::access(path.c_str(), W_OK) == 0 && ::access(folder_of(path).c_str(), W_OK) == 0;
}

void replace_file(const std::string& path, const struct stat& old, std::string_view text) {
  new_file result(path);
  descriptor out = result.create();
  if (out.fd() < 0) fail_to("write", path);
  write_all(out.fd(), text, path);
  copy_attributes(path, old, out.fd());
  if (::close(out.release()) != 0) fail_to("write", path);
  struct stat now{};
  if (::stat(path.c_str(), &now) != 0 || now.st_size != old.st_size ||
      now.st_mtim.tv_sec != old.st_mtim.tv_sec || now.st_mtim.tv_nsec != old.st_mtim.tv_nsec)
    throw usage_error("'" + path + "' changed while it was being sorted");
  if (!result.become(path)) fail_to("write", path);
}

} // namespace squaresort::gnu
