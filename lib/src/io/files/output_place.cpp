#include "io/files/output_place.hpp"

#include "io/os/file.hpp"
#include "support/system/statx.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <array>
#include <charconv>
#include <climits>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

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

std::optional<int> own_descriptor(const fs::path& path) {
  std::error_code ignored;
  const std::string name = path.filename();
  int fd = -1;
  if (!fs::equivalent(folder_of(path), "/proc/self/fd", ignored) ||
      std::from_chars(name.data(), name.data() + name.size(), fd).ptr != name.data() + name.size())
    return std::nullopt;
  return fd;
}

bool has_attribute(const fs::path& path, std::uint64_t attribute) {
  struct statx status{};
  return ::statx(AT_FDCWD, path.c_str(), 0, 0, &status) == 0 &&
         (status.stx_attributes & attribute) != 0;
}

/// Why the kernel would not let the regular file `path` lose its name; null if it would.
const char* obstacle_to_replacing(const fs::path& path) {
  // rmdir makes the checks that rename does, and only then finds that this is no folder.
  if (::rmdir(path.c_str()) == 0 || errno != EPERM) return nullptr;
  struct stat folder{};
  if (has_attribute(path, STATX_ATTR_APPEND)) return "it is append-only";
  if (has_attribute(folder_of(path), STATX_ATTR_APPEND)) return "its folder is append-only";
  if (::stat(folder_of(path).c_str(), &folder) == 0 && (folder.st_mode & S_ISVTX) != 0)
    return "it belongs to another user, and its folder is sticky";
  return "the system protects it";
}

} // namespace

bool names_a_descriptor(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(folder_of(path), ignored).native().starts_with("/proc/");
}

bool is_open_for_writing(int fd) {
  const int flags = ::fcntl(fd, F_GETFL);
  return flags >= 0 && (flags & O_ACCMODE) != O_RDONLY;
}

output_place::output_place(const std::string& path) {
  if (path.empty() || path == "-") {
    descriptor = STDOUT_FILENO;
    return;
  }
  name = "the output " + quote(path);
  if (path.find('\0') != std::string::npos) throw usage_error(name + " has a NUL in its name");
  given = path;
  target = follow_links(given);
  std::error_code ignored;
  const fs::file_status status = fs::status(target, ignored);
  if (fs::is_directory(status)) throw usage_error(name + " is a folder; name a file");
  is_stream = names_a_descriptor(target) || fs::is_other(status);
  if (is_stream) {
    descriptor = own_descriptor(target);
    if (!descriptor && fs::is_socket(status))
      throw usage_error(name + " is a socket, which cannot be opened; name a file or a FIFO");
    return;
  }
  // As a file that is bound into a container is.
  if (has_attribute(target, STATX_ATTR_MOUNT_ROOT))
    throw usage_error(name +
                      " is a mount point, so it cannot be replaced; mount its folder instead");
}

void output_place::check_writable() const {
  const auto require = [this](bool holds, int cause) {
    if (!holds) throw io_error("cannot write " + name, cause);
  };
  const auto require_access = [&](const fs::path& path, int rights) {
    const bool granted = ::faccessat(AT_FDCWD, path.c_str(), rights, AT_EACCESS) == 0;
    require(granted, errno);
  };
  if (descriptor && is_open_for_writing(*descriptor)) return;
  require(!target.empty(), EBADF);
  // By the given path, since the kernel does not follow every link that can be read.
  struct stat status{};
  const bool exists = ::stat(given.c_str(), &status) == 0;
  require(exists || (errno == ENOENT && !is_stream), errno);
  if (exists) require_access(target, W_OK);
  if (is_stream) return;

  require_access(folder_of(target), W_OK | X_OK);
  require(unfinished_name(target).native().size() < PATH_MAX, ENAMETOOLONG);
  if (const char* const obstacle = exists ? obstacle_to_replacing(target) : nullptr) {
    throw io_error(fmt::format("cannot replace {}, since {}; choose another name", name, obstacle),
                   EPERM, {{"output"}});
  }
}

void output_place::check_folder_lets_go() const {
  if (has_attribute(folder_of(target), STATX_ATTR_APPEND))
    throw io_error("cannot rename a file to " + name + ", since its folder is append-only", EPERM);
}

fs::path full_path(const fs::path& path) {
  std::error_code has_no_name;
  const fs::path absolute = fs::absolute(path, has_no_name);
  fs::path resolved = fs::weakly_canonical(absolute, has_no_name);
  return has_no_name ? absolute : resolved;
}

fs::path with_full_folder(const fs::path& path) {
  return full_path(folder_of(path)) / path.filename();
}

fs::path unfinished_name(const fs::path& target) {
  return folder_of(target) / fmt::format(".squaresort-{:016x}.partial", unique_id());
}

} // namespace squaresort::detail
