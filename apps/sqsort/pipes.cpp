#include "sqsort/pipes.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>

namespace squaresort::gnu {
namespace {

/// It lists " INPUT:DESCRIPTOR" for each, the last input first.
constexpr const char* handed_over = "SQSORT_HANDED_OVER";
constexpr std::size_t look_bytes = 4096;

/// How many bytes can be read without passing a terminator. One is always safe.
std::size_t bytes_within_line(int pipe, const std::array<int, 2>& mirror, char terminator) {
  std::array<char, look_bytes> ahead{};
  ssize_t got = ::tee(pipe, mirror[1], ahead.size(), 0);
  got = got > 0 ? ::read(mirror[0], ahead.data(), ahead.size())
                : ::recv(pipe, ahead.data(), ahead.size(), MSG_PEEK);
  if (got <= 0) return 1;
  const std::string_view seen(ahead.data(), static_cast<std::size_t>(got));
  return std::min(seen.find(terminator), seen.size() - 1) + 1;
}

void copy_rest_of_line(int pipe, int kept, char terminator) {
  std::array<int, 2> mirror{-1, -1};
  if (::pipe(mirror.data()) != 0) fail_to("read", "-");
  const std::array<descriptor, 2> closers{descriptor(mirror[0]), descriptor(mirror[1])};
  for (std::array<char, look_bytes> part{};;) {
    const std::size_t got =
        read_some(pipe, std::span(part).first(bytes_within_line(pipe, mirror, terminator)), "-");
    write_all(kept, {part.data(), got}, "memory");
    if (got == 0 || part[got - 1] == terminator) return;
  }
}

} // namespace

bool can_hand_over() {
  rlimit file_size{};
  return ::getrlimit(RLIMIT_FSIZE, &file_size) == 0 && file_size.rlim_cur == RLIM_INFINITY &&
         descriptor(::memfd_create("sqsort", 0)).fd() > STDERR_FILENO &&
         ::access("/proc/self/fd", X_OK) == 0;
}

bool end_soon(std::span<const operand> inputs) {
  int patience_ms = 20;
  for (const operand& each : inputs) {
    if (!each.is_pipe) continue;
    constexpr int usual_bytes = 64 << 10;
    const int capacity = std::max(::fcntl(each.fd, F_SETPIPE_SZ, 1 << 20), usual_bytes);
    for (pollfd ended{each.fd, POLLRDHUP, 0}; ::poll(&ended, 1, 1) <= 0;) {
      int size = 0;
      if (--patience_ms <= 0 || ::ioctl(each.fd, FIONREAD, &size) != 0 ||
          size > capacity - capacity / 16)
        return false;
    }
  }
  return true;
}

void hand_over(std::size_t input, int pipe, std::string_view taken, char terminator) {
  if (taken.empty()) return;
  descriptor kept(::memfd_create("sqsort", 0));
  if (kept.fd() < 0) fail_to("write", "memory");
  write_all(kept.fd(), taken, "memory");
  if (taken.back() != terminator) copy_rest_of_line(pipe, kept.fd(), terminator);
  const char* const earlier = std::getenv(handed_over);
  const std::string list = " " + std::to_string(input) + ":" + std::to_string(kept.release()) +
                           (earlier != nullptr ? earlier : "");
  if (::setenv(handed_over, list.c_str(), 1) != 0) fail_to("write", "memory");
}

void take_over(std::vector<std::string>& inputs) {
  const char* list = std::getenv(handed_over);
  std::size_t input = 0;
  int fd = 0;
  for (int length = 0;
       list != nullptr && std::sscanf(list, " %zu:%d%n", &input, &fd, &length) == 2 &&
       input < inputs.size();
       list += length)
    inputs.insert(inputs.begin() + static_cast<std::ptrdiff_t>(input),
                  "/proc/self/fd/" + std::to_string(fd));
}

} // namespace squaresort::gnu
