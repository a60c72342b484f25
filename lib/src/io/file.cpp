#include "io/file.hpp"

#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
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
  return *this;
}

file::~file() {
  if (fd_ >= 0) ::close(fd_);
}

file file::open(system_calls& calls, const std::filesystem::path& path, int flags, std::string name,
                mode_t mode) {
  file opened(calls, -1, std::move(name));
  opened.fd_ = retry_interrupted([&] { return calls.open(path.c_str(), flags | O_CLOEXEC, mode); });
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
  if (created.fd_ >= 0) return created;
  const std::filesystem::path path = folder / fmt::format(".squaresort-{:016x}", unique_id());
  const masked_signals masked; // A signal in between would leave the name behind.
  created.fd_ = calls.open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (created.fd_ < 0) created.fail("write to");
  ::unlink(path.c_str());
  return created;
}

file file::direct() const {
  const int access = ::fcntl(fd_, F_GETFL) & O_ACCMODE;
  const int fd = calls_->open(descriptor_path(fd_).c_str(), access | O_DIRECT | O_CLOEXEC, 0);
  return fd >= 0 ? file(*calls_, fd, name_) : duplicate();
}

struct stat file::status() const {
  struct stat result{};
  if (::fstat(fd_, &result) != 0) fail("examine");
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
        retry_interrupted([&] { return calls_->read(fd_, into.data(), into.size(), offset); });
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
  while (!data.empty()) {
    const ssize_t done =
        retry_interrupted([&] { return calls_->write(fd_, data.data(), data.size(), offset); });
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

bool file::reserve(std::uint64_t offset, std::uint64_t num_bytes) const {
  if (num_bytes == 0) return true;
  const int result = retry_interrupted([&] { return calls_->allocate(fd_, offset, num_bytes); });
  if (result == 0 || errno == EOPNOTSUPP || errno == ENODEV || errno == EINVAL) return true;
  if (errno != ENOSPC && errno != EDQUOT) fail("make room for");
  return false;
}

void file::discard(std::uint64_t offset, std::uint64_t num_bytes) const noexcept {
  ::fallocate(fd_, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, static_cast<off_t>(offset),
              static_cast<off_t>(num_bytes));
}

void file::truncate(std::uint64_t num_bytes) const {
  if (retry_interrupted([&] { return calls_->truncate(fd_, num_bytes); }) != 0) {
    fail("set the size of");
  }
}

void file::sync() const {
  // Pipes and terminals have nothing to sync, and say so with EINVAL.
  if (retry_interrupted([&] { return calls_->sync(fd_); }) != 0 && errno != EINVAL) {
    fail("sync");
  }
}

void file::close() {
  if (fd_ >= 0 && calls_->close(std::exchange(fd_, -1)) != 0) fail("close");
}

void file::fail(const char* action) const {
  const int cause = errno;
  throw io_error(fmt::format("cannot {} {}", action, name_), cause);
}

std::string descriptor_path(int fd) { return fmt::format("/proc/self/fd/{}", fd); }

std::filesystem::path folder_of(const std::filesystem::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

void sync_folder(system_calls& calls, const std::filesystem::path& folder) {
  if (::access(folder.c_str(), R_OK) != 0 && errno == EACCES)
    return; // A drop box cannot be opened.
  file::open(calls, folder, O_RDONLY | O_DIRECTORY, "the folder " + quote(folder.native())).sync();
}

std::uint64_t unique_id() {
  std::random_device entropy;
  return (std::uint64_t{entropy()} << 32U) | entropy();
}

} // namespace squaresort::detail
