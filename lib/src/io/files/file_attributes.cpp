#include "io/files/file_attributes.hpp"

#include "io/files/access_list.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <linux/limits.h>
#include <sys/xattr.h>
#include <unistd.h>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

constexpr const char* striping_attribute = "lustre.lov";

/// These vouch for the old contents, so the kernel too drops or renews them when a file is written.
bool is_bound_to_contents(std::string_view name) {
  return name == "security.capability" || name == "security.ima" || name == "security.evm";
}

/// Copies the attributes of the namespace "system", which hold ACLs such as NFSv4's, or the rest.
void copy_extended_attributes(const file& fresh, const fs::path& old, bool of_system) {
  const auto check = [&](bool done, const std::string& what) {
    const int cause = errno;
    // One that this user may not read or set is left out, unless access depends on it.
    const bool forbidden = cause == EPERM || cause == EACCES;
    if (!done && cause != ENOTSUP && cause != ENODATA && (of_system || !forbidden))
      throw io_error("cannot keep " + what + " of " + fresh.name(), cause);
    return done;
  };
  std::string names(XATTR_LIST_MAX, '\0');
  const ssize_t listed = ::listxattr(old.c_str(), names.data(), names.size());
  if (listed == 0 || !check(listed > 0, "the attributes")) return;
  names.resize(static_cast<std::size_t>(listed) - 1);
  std::string value(XATTR_SIZE_MAX, '\0');
  for (const std::string_view each : split(names, '\0')) {
    if (each.starts_with("system.") != of_system || each.starts_with("system.posix_acl_") ||
        is_bound_to_contents(each) || each == striping_attribute)
      continue;
    const std::string name(each);
    const std::string what = "the attribute " + quote(name);
    const ssize_t size = ::getxattr(old.c_str(), name.c_str(), value.data(), value.size());
    check(size >= 0 && ::fsetxattr(fresh.fd(), name.c_str(), value.data(),
                                   static_cast<std::size_t>(size), 0) == 0,
          what);
  }
}

mode_t own_rights_to(const fs::path& path) {
  mode_t rights = 0;
  for (const int each : {R_OK, W_OK, X_OK})
    rights |= ::faccessat(AT_FDCWD, path.c_str(), each, AT_EACCESS) == 0 ? each : 0;
  return rights;
}

} // namespace

void access_limit::narrow_to(const fs::path& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode)) return;
  const access_list rights = access_list::of(path, status).narrowed_to_mode();
  if (!gid_) gid_ = status.st_gid;
  others_ &= rights.others & rights.group;
  group_ &= status.st_gid == gid_ ? rights.group : rights.others & rights.group;
}

void access_limit::apply_to(const file& fresh) const {
  if (!gid_) return;
  const struct stat status = fresh.status();
  // With an ACL, the group's bits are also those of each user whom it names.
  const bool is_same_group =
      status.st_gid == gid_ && ::fgetxattr(fresh.fd(), "system.posix_acl_access", nullptr, 0) < 0;
  const mode_t allowed = S_IRWXU | (is_same_group ? group_ : others_) << 3U | others_;
  if ((status.st_mode & ACCESSPERMS & ~allowed) == 0 ||
      ::fchmod(fresh.fd(), status.st_mode & allowed) == 0)
    return;
  // Where a file system has no modes at all, every file has the same access.
  if (const int cause = errno; cause != EPERM && !is_unsupported(cause))
    throw io_error("cannot narrow the permissions of " + fresh.name(), cause);
}

void make_private_folder(const fs::path& path, const std::string& purpose) {
  struct stat status{};
  if (::mkdir(path.c_str(), S_IRWXU) != 0 || ::stat(path.c_str(), &status) != 0) {
    const int cause = errno;
    throw io_error("cannot make a hidden folder for " + purpose, cause);
  }
  if ((status.st_mode & S_IRWXU) != S_IRWXU) ::chmod(path.c_str(), status.st_mode | S_IRWXU);
}

std::string striping_of(const fs::path& path) {
  std::string value(XATTR_SIZE_MAX, '\0');
  return value.substr(
      0, std::max<ssize_t>(::getxattr(path.c_str(), striping_attribute, value.data(), value.size()),
                           0));
}

void set_striping(const file& fresh, std::string_view striping) {
  ::fsetxattr(fresh.fd(), striping_attribute, striping.data(), striping.size(), 0);
}

void inherit_attributes(const file& fresh, const fs::path& old) {
  struct stat before{};
  if (::stat(old.c_str(), &before) != 0) {
    const int cause = errno;
    if (cause == ENOENT) return;
    throw io_error("cannot examine " + fresh.name(), cause);
  }
  const int fd = fresh.fd();
  ::fchmod(fd, S_IRUSR | S_IWUSR); // Private meanwhile, and open to attributes whatever the umask.
  copy_extended_attributes(fresh, old, false);
  if (::fchown(fd, before.st_uid, before.st_gid) != 0)
    std::ignore = ::fchown(fd, static_cast<uid_t>(-1), before.st_gid);

  const struct stat after = fresh.status();
  access_list wanted = access_list::of(old, before).handed_over(before, after, own_rights_to(old));
  if (!wanted.apply_to(fd)) {
    int cause = errno;
    // The file system has no ACLs, or this user namespace has no number for one who is named.
    if (wanted.has_mask && (cause == ENOTSUP || cause == EINVAL)) {
      wanted = wanted.narrowed_to_mode();
      cause = wanted.apply_to(fd) ? 0 : errno;
    }
    // Where a file system has no modes at all, every file has the same access.
    const bool unchangeable = (cause == EPERM || cause == ENOTSUP || cause == ENOSYS) &&
                              (fresh.status().st_mode & ACCESSPERMS & ~before.st_mode) == 0;
    if (cause != 0 && !unchangeable)
      throw io_error("cannot keep the permissions of " + fresh.name(), cause);
  }
  // A program must not come to run as somebody else.
  const mode_t special = before.st_mode & (S_ISVTX | (before.st_uid == after.st_uid ? S_ISUID : 0) |
                                           (before.st_gid == after.st_gid ? S_ISGID : 0));
  if (special != 0) ::fchmod(fd, wanted.mode() | special);
  copy_extended_attributes(fresh, old, true); // Last, since a change of mode rewrites such ACLs.
}

} // namespace squaresort::detail
