#include "io/os/file.hpp"

#include "support/bytes.hpp"
#include "support/system/machine.hpp"
#include "support/system/write_signals.hpp"
#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <random>

namespace squaresort::detail {
namespace {

template <class Call> auto retry_interrupted(Call call) {
  auto result = call();
  while (result < 0 && errno == EINTR) result = call();
  return result;
}

/// Not every file system tells what alignment its direct I/O needs; some just refuse a request.
template <class Call> auto transfer(int fd, Call call) {
  const auto result = retry_interrupted(call);
  if (result >= 0 || errno != EINVAL) return result;
  // Another thread may have turned it off first, so the request is repeated in any case.
  if (const int flags = ::fcntl(fd, F_GETFL); flags >= 0 && (flags & O_DIRECT) != 0)
    ::fcntl(fd, F_SETFL, flags & ~O_DIRECT);
  return retry_interrupted(call);
}

bool takes_direct_pages([[maybe_unused]] int fd) {
#ifdef STATX_DIOALIGN
  struct statx status{};
  if (::statx(fd, "", AT_EMPTY_PATH, STATX_DIOALIGN, &status) == 0 &&
      (status.stx_mask & STATX_DIOALIGN) != 0) {
    return status.stx_dio_offset_align != 0 &&
           std::max(status.stx_dio_offset_align, status.stx_dio_mem_align) <= page_bytes;
  }
#endif
  return true;
}

bool ready(int fd, short event) {
  constexpr int patience_ms = 100;
  pollfd wanted{fd, event, 0};
  return ::poll(&wanted, 1, patience_ms) > 0;
}

} // namespace

file& file::operator=(file&& other) noexcept {
  std::swap(calls_, other.calls_);
  std::swap(fd_, other.fd_);
  std::swap(name_, other.name_);
  std::swap(hidden_path_, other.hidden_path_);
  return *this;
}

file::~file() {
  if (fd_ >= 0) ::close(fd_);
}

file file::open(system_calls& calls, const std::filesystem::path& path, int flags, std::string name,
                mode_t mode) {
  file opened(calls, -1, std::move(name));
  opened.fd_ = retry_interrupted(
      [&] { return calls.open(path.c_str(), flags | O_CLOEXEC | O_NOCTTY, mode); });
  if (opened.fd_ < 0) opened.fail("open");
  return opened;
}

file file::duplicate(system_calls& calls, int fd, std::string name) {
  file copy(calls, ::fcntl(fd, F_DUPFD_CLOEXEC, 3), std::move(name));
  if (copy.fd_ < 0) copy.fail("use");
  return copy;
}

file file::nameless(system_calls& calls, const std::filesystem::path& folder, std::string name) {
  file created(calls, calls.open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0600),
               std::move(name));
  for (const bool keeps_name : {false, true}) {
    if (created.is_usable()) break;
    const std::filesystem::path path = folder / fmt::format(".squaresort-{:016x}", unique_id());
    const masked_signals masked; // A signal in between would leave the name behind.
    created = file(calls, -1, created.name_);
    created.fd_ = calls.open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (created.fd_ < 0) created.fail("write to");
    created.hidden_path_.reset(new std::filesystem::path(path),
                               [](const std::filesystem::path* own) {
                                 ::unlink(own->c_str());
                                 delete own;
                               });
    if (!keeps_name) created.hidden_path_.reset();
  }
  return created;
}

file file::duplicate() const {
  file copy = duplicate(*calls_, fd_, name_);
  copy.hidden_path_ = hidden_path_;
  return copy;
}

file file::direct() const {
  if (!takes_direct_pages(fd_)) return duplicate();
  const int access = ::fcntl(fd_, F_GETFL) & O_ACCMODE;
  const int fd = calls_->open(descriptor_path(fd_).c_str(), access | O_DIRECT | O_CLOEXEC, 0);
  if (fd < 0) return duplicate();
  file copy(*calls_, fd, name_);
  copy.hidden_path_ = hidden_path_;
  return copy;
}

bool file::is_usable() const {
  struct stat ignored{};
  return fd_ >= 0 && (calls_->status(fd_, &ignored) == 0 || errno != ENOENT);
}

struct stat file::status() const {
  struct stat result{};
  if (calls_->status(fd_, &result) != 0) fail("examine");
  return result;
}

std::uint64_t file::free_bytes() const {
  struct statvfs space{};
  const bool known = ::fstatvfs(fd_, &space) == 0 && space.f_blocks > 0;
  return known ? space.f_bavail * space.f_frsize : UINT64_MAX;
}

void file::read_at(std::uint64_t offset, std::span<char> into) const {
  while (!into.empty()) {
    const ssize_t done =
        transfer(fd_, [&] { return calls_->read(fd_, into.data(), into.size(), offset); });
    if (done < 0) fail("read");
    if (done == 0) {
      throw io_error(fmt::format("cannot read {}: it ends early, at byte {}", name_, offset));
    }
    offset += static_cast<std::uint64_t>(done);
    into = into.subspan(static_cast<std::size_t>(done));
  }
}

std::size_t file::read(std::span<char> into, const std::stop_token& stop) const {
  std::size_t filled = 0;
  while (filled < into.size()) {
    if (stop.stop_requested()) throw cancelled();
    if (!ready(fd_, POLLIN)) continue;
    const ssize_t done =
        calls_->read(fd_, &into[filled], into.size() - filled, system_calls::in_sequence);
    if (done == 0) break;
    if (done > 0) filled += static_cast<std::size_t>(done);
    else if (errno != EINTR && errno != EAGAIN) fail("read");
  }
  return filled;
}

void file::write_at(std::uint64_t offset, std::string_view data,
                    const std::stop_token& stop) const {
  if (data.empty()) return;
  const without_write_signals quiet;
  while (!data.empty()) {
    const ssize_t done =
        transfer(fd_, [&] { return calls_->write(fd_, data.data(), data.size(), offset); });
    if (done < 0 && errno == EAGAIN) {
      if (stop.stop_requested()) throw cancelled();
      ready(fd_, POLLOUT);
      continue;
    }
    if (done == 0) errno = ENOSPC;
    if (done <= 0) fail("write");
    if (offset != system_calls::in_sequence) offset += static_cast<std::uint64_t>(done);
    data.remove_prefix(static_cast<std::size_t>(done));
  }
}

void file::write(std::string_view data, const std::stop_token& stop) const {
  write_at(system_calls::in_sequence, data, stop);
}

int file::claim(std::uint64_t offset, std::uint64_t num_bytes) const {
  if (num_bytes == 0) return 0;
  const without_write_signals quiet;
  if (retry_interrupted([&] { return calls_->allocate(fd_, offset, num_bytes); }) == 0) return 0;
  const int cause = errno;
  if (is_unsupported(cause) || cause == ENODEV) return 0;
  // A file that is as long as its file system allows is full, and another disk may have room.
  if (cause == ENOSPC || cause == EDQUOT ||
      (cause == EFBIG && offset + num_bytes <= file_size_limit()))
    return cause;
  fail("make room for");
}

bool file::reserve(std::uint64_t offset, std::uint64_t num_bytes) const {
  const struct stat before = status();
  const int cause = claim(offset, num_bytes);
  if (cause == 0) return true;
  // ext4, XFS and btrfs all keep what they got before they ran out, which is all that was free.
  const auto old_size = static_cast<std::uint64_t>(before.st_size);
  if (const std::uint64_t kept = std::max(old_size, offset); size() >= kept) truncate(kept);
  else discard(offset, num_bytes);
  constexpr std::uint64_t bookkeeping_bytes = 16 * page_bytes;
  if (offset < old_size && held_bytes(status()) > held_bytes(before) + bookkeeping_bytes)
    discard_unwritten(offset, std::min(old_size, offset + num_bytes));
  errno = cause;
  return false;
}

bool file::reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) const {
  const int cause = claim(offset, num_bytes);
  if (cause != 0) discard(offset, num_bytes);
  errno = cause;
  return cause == 0;
}

void file::discard_unwritten(std::uint64_t begin, std::uint64_t end) const {
  // Blocks that were never written show as holes, unless their zeros are in the cache.
  ::posix_fadvise(fd_, static_cast<off_t>(begin), static_cast<off_t>(end - begin),
                  POSIX_FADV_DONTNEED);
  const off_t position = ::lseek(fd_, 0, SEEK_CUR);
  while (begin < end) {
    const off_t hole = ::lseek(fd_, static_cast<off_t>(begin), SEEK_HOLE);
    if (hole < 0 || static_cast<std::uint64_t>(hole) >= end) break;
    const off_t data = ::lseek(fd_, hole, SEEK_DATA);
    if (data < 0 ? errno != ENXIO : data <= hole) break;
    begin = data < 0 ? end : std::min(end, static_cast<std::uint64_t>(data));
    discard(static_cast<std::uint64_t>(hole), begin - static_cast<std::uint64_t>(hole));
  }
  ::lseek(fd_, position, SEEK_SET);
}

void file::discard(std::uint64_t offset, std::uint64_t num_bytes) const noexcept {
  ::fallocate(fd_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(num_bytes));
}

void file::truncate(std::uint64_t num_bytes) const {
  const without_write_signals quiet;
  if (retry_interrupted([&] { return calls_->truncate(fd_, num_bytes); }) != 0) {
    fail("set the size of");
  }
}

void file::sync() const {
  // Pipes and terminals have nothing to sync, nor have the folders of some file systems.
  if (retry_interrupted([&] { return calls_->sync(fd_); }) != 0 && !is_unsupported(errno)) {
    fail("sync");
  }
}

void file::close() {
  // Linux has closed it even if a signal came.
  if (fd_ >= 0 && calls_->close(std::exchange(fd_, -1)) != 0 && errno != EINTR) fail("close");
}

void file::fail(const char* action) const {
  const int cause = errno;
  throw io_error(fmt::format("cannot {} {}", action, name_), cause);
}

std::optional<struct stat> examine(const std::filesystem::path& path, bool follows_link) {
  struct stat status{};
  if (::fstatat(AT_FDCWD, path.c_str(), &status, follows_link ? 0 : AT_SYMLINK_NOFOLLOW) == 0)
    return status;
  const int cause = errno;
  if (cause == ENOENT) return std::nullopt;
  throw io_error("cannot examine " + quote(path.native()), cause);
}

std::string descriptor_path(int fd) { return fmt::format("/proc/self/fd/{}", fd); }

std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

void sync_folder(system_calls& calls, const std::filesystem::path& folder) {
  const std::string name = "the folder " + quote(folder.native());
  if (::faccessat(AT_FDCWD, folder.c_str(), R_OK, AT_EACCESS) == 0 || errno != EACCES)
    return file::open(calls, folder, O_RDONLY | O_DIRECTORY, name).sync();
  // A drop box cannot be opened, so its whole file system is synced instead.
  const file within = file::nameless(calls, folder, name);
  if (::syncfs(within.fd()) != 0) {
    const int cause = errno;
    throw io_error("cannot sync " + name, cause);
  }
}

std::uint64_t unique_id() {
  std::random_device entropy;
  return (std::uint64_t{entropy()} << 32U) | entropy();
}

} // namespace squaresort::detail
