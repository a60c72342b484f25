#include "sqsort/plain_io.hpp"

#include <squaresort/error.hpp>

#include <poll.h>
#include <unistd.h>

namespace squaresort::gnu {
namespace {

/// Whether a call that failed is worth another try. Waits for that, if the descriptor does not
/// block.
bool may_try_again(int fd, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd ready{fd, event, 0};
  ::poll(&ready, 1, -1);
  return true;
}

} // namespace

descriptor::~descriptor() {
  if (fd_ >= 0) ::close(fd_);
}

void fail_to(const char* action, const std::string& path) {
  const int cause = errno;
  throw io_error(std::string("cannot ") + action + " '" + path + "'", cause);
}

std::size_t read_some(int fd, std::span<char> into, const std::string& path) {
  for (;;) {
    const ssize_t got = ::read(fd, into.data(), into.size());
    if (got >= 0) return static_cast<std::size_t>(got);
    if (!may_try_again(fd, POLLIN)) fail_to("read", path);
  }
}

void write_all(int fd, std::string_view text, const std::string& path) {
  while (!text.empty()) {
    const ssize_t done = ::write(fd, text.data(), text.size());
    if (done >= 0) text.remove_prefix(static_cast<std::size_t>(done));
    else if (!may_try_again(fd, POLLOUT)) fail_to("write", path);
  }
}

} // namespace squaresort::gnu
