#pragma once

#include "io/system_calls.hpp"

#include <chrono>
#include <map>
#include <mutex>
#include <thread>

namespace squaresort::bench {

/// Each open file behaves as a disk of its own that moves `bytes_per_second`, one
/// request after another.
class slow_disks final : public detail::system_calls {
public:
  explicit slow_disks(std::uint64_t bytes_per_second)
      : rate_(static_cast<double>(bytes_per_second)) {}

  ssize_t read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) override {
    wait_for_turn(fd, num_bytes);
    return system_calls::read(fd, data, num_bytes, offset);
  }
  ssize_t write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset) override {
    wait_for_turn(fd, num_bytes);
    return system_calls::write(fd, data, num_bytes, offset);
  }

private:
  using clock = std::chrono::steady_clock;

  void wait_for_turn(int fd, std::size_t num_bytes) {
    const std::chrono::duration<double> busy(static_cast<double>(num_bytes) / rate_);
    std::unique_lock lock(mutex_);
    const clock::time_point done = free_at_[fd] =
        std::max(free_at_[fd], clock::now()) + std::chrono::duration_cast<clock::duration>(busy);
    lock.unlock();
    std::this_thread::sleep_until(done);
  }

  double rate_;
  std::mutex mutex_;
  std::map<int, clock::time_point> free_at_;
};

} // namespace squaresort::bench
