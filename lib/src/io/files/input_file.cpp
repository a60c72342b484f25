#include "io/files/input_file.hpp"

#include "support/bytes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <linux/magic.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

/// The kernel's own files hold something other than their size says, and take no blocks. So do
/// some that FUSE serves.
bool size_is_length(const file& opened, std::uint64_t size) {
  // These are not probed, since a read may use up what it returns.
  constexpr std::array<std::uint64_t, 6> kernel_types{PROC_SUPER_MAGIC,   SYSFS_MAGIC,
                                                      CGROUP_SUPER_MAGIC, CGROUP2_SUPER_MAGIC,
                                                      DEBUGFS_MAGIC,      TRACEFS_MAGIC};
  if (struct statfs system{};
      ::fstatfs(opened.fd(), &system) == 0 &&
      std::ranges::count(kernel_types, static_cast<std::uint64_t>(system.f_type)) > 0)
    return false;
  // From the last byte on, there must be just that one.
  const std::uint64_t expected = std::min<std::uint64_t>(size, 1);
  std::array<char, 2> bytes{};
  return ::pread(opened.fd(), bytes.data(), bytes.size(), static_cast<off_t>(size - expected)) ==
         static_cast<ssize_t>(expected);
}

bool mincore_says_cached(int fd, std::uint64_t offset) {
  const auto system_page = static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE));
  void* const page = ::mmap(nullptr, 1, PROT_READ, MAP_SHARED, fd,
                            static_cast<off_t>(round_down(offset, system_page)));
  if (page == MAP_FAILED) return false;
  unsigned char resident = 0;
  const bool known = ::mincore(page, 1, &resident) == 0;
  ::munmap(page, 1);
  return known && (resident & 1U) != 0;
}

bool reads_without_waiting(int fd, std::uint64_t offset) {
  char byte = 0;
  const iovec into{&byte, 1};
  return ::preadv2(fd, &into, 1, static_cast<off_t>(offset), RWF_NOWAIT) == 1;
}

} // namespace

file_stamp file_stamp::of(const struct stat& status) {
  const auto nanoseconds = [](const timespec& time) {
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(time.tv_sec) * 1'000'000'000 +
                                     static_cast<std::uint64_t>(time.tv_nsec));
  };
  return {static_cast<std::uint64_t>(status.st_size), nanoseconds(status.st_mtim),
          nanoseconds(status.st_ctim)};
}

input_file::input_file(system_calls& through, std::string given_path)
    : calls(&through), path(std::move(given_path)) {
  if (path.find('\0') != std::string::npos) throw usage_error(name() + " has a NUL in its name");
  struct stat status{};
  const bool standard = path == "-";
  int cause = 0;
  if (standard ? ::fstat(STDIN_FILENO, &status) != 0
               : ::stat(path.c_str(), &status) != 0 ||
                     ::faccessat(AT_FDCWD, path.c_str(), R_OK, AT_EACCESS) != 0)
    cause = errno;
  else if (S_ISDIR(status.st_mode)) cause = EISDIR;
  else if (S_ISSOCK(status.st_mode) && !standard) cause = ENXIO;
  if (cause != 0) throw usage_error(io_error("cannot read " + name(), cause).what());
  if (!S_ISREG(status.st_mode)) return;

  const std::uint64_t size = file_stamp::of(status).size;
  if (status.st_blocks == 0 && !size_is_length(open(), size)) return;
  if (standard && (size == 0 || ::lseek(STDIN_FILENO, 0, SEEK_CUR) != 0)) return;
  stamp = file_stamp::of(status);
  inode = status.st_ino;
  if (standard) ::lseek(STDIN_FILENO, 0, SEEK_END); // A second "-" finds it used up.
}

std::string input_file::name() const { return path == "-" ? "standard input" : quote(path); }

file input_file::open() const {
  // Opening a FIFO must not wait for its writer; reading it does, and can be stopped.
  file opened = path == "-" ? file::duplicate(*calls, STDIN_FILENO, name())
                            : file::open(*calls, path, O_RDONLY | (stamp ? 0 : O_NONBLOCK), name());
  check_unchanged(opened);
  return opened;
}

void input_file::check_unchanged(const file& opened) const {
  if (!stamp) return;
  const struct stat status = opened.status();
  const file_stamp now = file_stamp::of(status);
  // Some file systems renumber their files, so another number alone is no proof.
  if (status.st_ino != inode && now.changed_ns != stamp->changed_ns)
    throw io_error(name() + " was replaced while it was in use");
  if (now.size != stamp->size) {
    throw io_error(fmt::format("{} changed size while it was in use, from {} to {} bytes", name(),
                               stamp->size, now.size));
  }
  if (now.modified_ns != stamp->modified_ns)
    throw io_error(name() + " was changed while it was in use");
}

bool is_cached(const file& opened, std::uint64_t offset, std::uint64_t num_bytes) {
  constexpr std::uint64_t probes = 4;
  // Of a file that the caller neither owns nor may write, mincore calls every page cached, even one
  // far past the end. A read that may not wait tells the truth, but starts to fetch its page, so it
  // must not ask for the same one each time.
  const bool mincore_lies = mincore_says_cached(opened.fd(), opened.size() + gib);
  const std::uint64_t stride = std::max<std::uint64_t>(num_bytes / probes, 1);
  const std::uint64_t first = offset + (mincore_lies ? unique_id() % stride : stride / 2);
  std::uint64_t hits = 0;
  for (std::uint64_t i = 0; i < probes; ++i) {
    const auto ask = mincore_lies ? reads_without_waiting : mincore_says_cached;
    hits += ask(opened.fd(), first + i * stride) ? 1 : 0;
  }
  return 2 * hits > probes;
}

} // namespace squaresort::detail
