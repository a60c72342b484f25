#pragma once

#include "support/folder_devices.hpp"

#include <atomic>
#include <functional>
#include <span>

namespace squaresort::test {

/// Stands at the I/O seam, and shows each call to a hook before making it.
class watched_calls final : public folder_devices {
public:
  enum class kind : std::uint8_t { read, write, allocate, truncate, sync, close, link, rename };
  struct call {
    kind what;
    int number; ///< Of all calls, from 0.
    int fd = -1;
    std::uint64_t offset = 0;
    std::size_t size = 0;
    const char* from = nullptr;
    const char* to = nullptr;
    unsigned flags = 0;
  };

  // What a hook returns, unless it is an errno value to fail with.
  static constexpr int proceed = 0;
  static constexpr int end_of_file = -1; ///< A read or write does nothing, and returns 0.
  static constexpr int lose = -2;        ///< A write does nothing, and claims success.
  static constexpr int flip_bit = -3;    ///< A read returns one wrong bit.
  static constexpr int halve = -4;       ///< A read or write does only some of its pages.

  explicit watched_calls(std::function<int(const call&)> hook);
  /// The same, beneath the sorts that use `settings` while it lives.
  watched_calls(options& settings, std::function<int(const call&)> hook);
  ~watched_calls() override;

  [[nodiscard]] int count() const { return count_; }

  ssize_t read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) override;
  ssize_t write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset) override;
  int allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes) override;
  int truncate(int fd, std::uint64_t num_bytes) override;
  int sync(int fd) override;
  int close(int fd) override;
  int link(int fd, const char* path) override;
  int rename(const char* from, const char* to, unsigned flags) override;

private:
  int ask(call next);

  std::function<int(const call&)> hook_;
  options* settings_ = nullptr;
  std::atomic<int> count_ = 0;
};

} // namespace squaresort::test
