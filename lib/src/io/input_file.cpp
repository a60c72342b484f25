#include "io/input_file.hpp"

#include "support/text.hpp"

#include <squaresort/detail/bytes.hpp>
#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

namespace squaresort::detail {

file_stamp file_stamp::of(const struct stat& status) {
  const auto nanoseconds = [](const timespec& time) {
    return static_cast<std::int64_t>(static_cast<std::uint64_t>(time.tv_sec) * 1'000'000'000 +
                                     static_cast<std::uint64_t>(time.tv_nsec));
  };
  return {static_cast<std::uint64_t>(status.st_size), nanoseconds(status.st_mtim),
          nanoseconds(status.st_ctim)};
}

input_file::input_file(system_calls& through, std::string given_path)
    : calls(&through), path(std::move(given_path)),
      name(path == "-" ? "standard input" : quote(path)) {
  struct stat status{};
  const bool standard = path == "-";
  int cause = 0;
  if (standard ? ::fstat(STDIN_FILENO, &status) != 0
               : ::stat(path.c_str(), &status) != 0 || ::access(path.c_str(), R_OK) != 0)
    cause = errno;
  else if (S_ISDIR(status.st_mode)) cause = EISDIR;
  if (cause != 0) throw usage_error(io_error("cannot read " + name, cause).what());
  if (!S_ISREG(status.st_mode)) return;

  // The kernel's own files hold something other than their size says, and take no blocks.
  char byte = 0;
  const std::uint64_t size = file_stamp::of(status).size;
  if (status.st_blocks == 0 && !standard &&
      ::pread(open().fd(), &byte, 1, static_cast<off_t>(size - (size > 0 ? 1 : 0))) !=
          (size > 0 ? 1 : 0))
    return;
  if (standard && (size == 0 || ::lseek(STDIN_FILENO, 0, SEEK_CUR) != 0)) return;
  stamp = file_stamp::of(status);
  inode = status.st_ino;
  if (standard) ::lseek(STDIN_FILENO, 0, SEEK_END); // A second "-" finds it used up.
}

file input_file::open() const {
  // Opening a FIFO must not wait for its writer; reading it does, and can be stopped.
  file opened = path == "-" ? file::duplicate(*calls, STDIN_FILENO, name)
                            : file::open(*calls, path, O_RDONLY | (stamp ? 0 : O_NONBLOCK), name);
  check_unchanged(opened);
  return opened;
}

void input_file::check_unchanged(const file& opened) const {
  if (!stamp) return;
  const struct stat status = opened.status();
  const file_stamp now = file_stamp::of(status);
  // Some file systems renumber their files, so another number alone is no proof.
  if (status.st_ino != inode && now.changed_ns != stamp->changed_ns)
    throw io_error(name + " was replaced while it was in use");
  if (now.size != stamp->size) {
    throw io_error(fmt::format("{} changed size while it was in use, from {} to {} bytes", name,
                               stamp->size, now.size));
  }
  if (now.modified_ns != stamp->modified_ns)
    throw io_error(name + " was changed while it was in use");
}

bool is_cached(const file& opened, std::uint64_t offset, std::uint64_t num_bytes) {
  constexpr std::uint64_t probes = 4;
  const auto system_page = static_cast<std::uint64_t>(::sysconf(_SC_PAGESIZE));
  std::uint64_t hits = 0;
  for (std::uint64_t i = 0; i < probes; ++i) {
    const std::uint64_t at =
        round_down(offset + num_bytes / probes * i + num_bytes / probes / 2, system_page);
    void* const page =
        ::mmap(nullptr, 1, PROT_READ, MAP_SHARED, opened.fd(), static_cast<off_t>(at));
    if (page == MAP_FAILED) return false;
    unsigned char resident = 0;
    if (::mincore(page, 1, &resident) == 0) hits += resident & 1U;
    ::munmap(page, 1);
  }
  return 2 * hits > probes;
}

} // namespace squaresort::detail
