#pragma once

#include <span>
#include <string>
#include <utility>

namespace squaresort::gnu {

// Reads and writes without the engine. Each throws `io_error`, which names `path`.

/// Closes what it is given, unless that is negative.
class descriptor {
public:
  explicit descriptor(int given) : fd_(given) {}
  descriptor(descriptor&& other) noexcept : fd_(other.release()) {}
  descriptor& operator=(descriptor&&) = delete;
  ~descriptor();

  [[nodiscard]] int fd() const { return fd_; }
  int release() { return std::exchange(fd_, -1); }

private:
  int fd_;
};

/// With the cause in `errno`.
[[noreturn]] void fail_to(const char* action, const std::string& path);

/// Gives 0 only at the end.
std::size_t read_some(int fd, std::span<char> into, const std::string& path);
void write_all(int fd, std::string_view text, const std::string& path);

} // namespace squaresort::gnu
