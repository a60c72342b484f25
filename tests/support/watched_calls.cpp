#include "support/watched_calls.hpp"

#include <cerrno>

namespace squaresort::test {
namespace {

std::size_t allowed(int verdict, std::size_t num_bytes) {
  return verdict == watched_calls::halve && num_bytes >= 8192 ? num_bytes / 8192 * 4096 : num_bytes;
}

} // namespace

watched_calls::watched_calls(std::function<int(const call&)> hook) : hook_(std::move(hook)) {}

watched_calls::watched_calls(options& settings, std::function<int(const call&)> hook)
    : hook_(std::move(hook)), settings_(&settings) {
  settings.environment.calls = this;
}

watched_calls::~watched_calls() {
  if (settings_ != nullptr) settings_->environment.calls = nullptr;
}

int watched_calls::ask(call next) {
  next.number = count_++;
  const int verdict = hook_(next);
  if (verdict > 0) errno = verdict;
  return verdict;
}

ssize_t watched_calls::read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) {
  const int verdict = ask({kind::read, 0, fd, offset, num_bytes});
  if (verdict > 0) return -1;
  if (verdict == end_of_file) return 0;
  const ssize_t got = system_calls::read(fd, data, allowed(verdict, num_bytes), offset);
  if (verdict == flip_bit) data[got / 3] ^= 4;
  return got;
}

ssize_t watched_calls::write(int fd, const char* data, std::size_t num_bytes,
                             std::uint64_t offset) {
  const int verdict = ask({kind::write, 0, fd, offset, num_bytes});
  if (verdict > 0) return -1;
  if (verdict == end_of_file) return 0;
  return verdict == lose ? static_cast<ssize_t>(num_bytes)
                         : system_calls::write(fd, data, allowed(verdict, num_bytes), offset);
}

int watched_calls::allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes) {
  return ask({kind::allocate, 0, fd, offset, num_bytes}) > 0
             ? -1
             : system_calls::allocate(fd, offset, num_bytes);
}

int watched_calls::truncate(int fd, std::uint64_t num_bytes) {
  return ask({kind::truncate, 0, fd}) > 0 ? -1 : system_calls::truncate(fd, num_bytes);
}

int watched_calls::sync(int fd) {
  return ask({kind::sync, 0, fd}) > 0 ? -1 : system_calls::sync(fd);
}

int watched_calls::close(int fd) {
  return ask({kind::close, 0, fd}) > 0 ? -1 : system_calls::close(fd);
}

int watched_calls::link(int fd, const char* path) {
  return ask({kind::link, 0, fd}) > 0 ? -1 : system_calls::link(fd, path);
}

int watched_calls::rename(const char* from, const char* to, unsigned flags) {
  return ask({kind::rename, 0, -1, 0, 0, from, to, flags}) > 0
             ? -1
             : system_calls::rename(from, to, flags);
}

} // namespace squaresort::test
