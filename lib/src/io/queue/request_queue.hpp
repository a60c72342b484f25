#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <deque>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace squaresort::detail {

enum class direction : std::uint8_t { read, write };

/// Counts the bytes that one place has read and written.
struct traffic {
  std::atomic<std::uint64_t> bytes_read = 0;
  std::atomic<std::uint64_t> bytes_written = 0;

  void add(direction way, std::uint64_t num_bytes) {
    (way == direction::read ? bytes_read : bytes_written) += num_bytes;
  }
};

/// Requests that are awaited together. Declare it after the memory that they use: its destructor
/// drops those that have not started and waits for the others.
class request_group {
public:
  request_group() = default;
  ~request_group();

  /// Waits for every request, then throws the first failure, if any.
  void wait();

private:
  friend class request_queue;
  void add();
  void serve(std::function<void()> request);

  std::mutex mutex_;
  std::condition_variable done_;
  std::size_t pending_ = 0;
  bool abandoned_ = false;
  std::exception_ptr failure_;
};

/// Serves blocking requests asynchronously, several at once. Writes go first, because the sort
/// waits on their buffers, while reads run a whole column or bucket ahead. Thread-safe. It must
/// outlive the groups that use it.
class request_queue {
public:
  struct policy {
    unsigned depth = 1; ///< The most requests at once.
    /// Once a read has begun, this much is read before writes go first again. It saves seeks.
    std::size_t read_run_bytes = 0;
  };
  /// What it has served so far.
  struct work {
    std::uint64_t num_bytes = 0;
    double busy_seconds = 0; ///< While at least one request was being served.
  };

  request_queue() = default;
  ~request_queue() { rest(); }

  void set_policy(const policy& chosen);
  void submit(request_group& group, direction way, std::size_t num_bytes,
              std::function<void()> request);
  /// Serves what is queued and ends the threads, until the next request. None may come meanwhile.
  void rest();
  [[nodiscard]] work served() const;

private:
  using clock = std::chrono::steady_clock;

  struct entry {
    request_group* group;
    std::size_t num_bytes;
    std::function<void()> request;
  };
  void serve();
  entry take_next();
  void note_busy_time();

  mutable std::mutex mutex_;
  policy policy_;
  std::condition_variable arrived_;
  std::deque<entry> reads_;
  std::deque<entry> writes_;
  std::size_t run_bytes_ = 0; ///< Read since the last write.
  std::size_t idle_ = 0;
  std::size_t active_ = 0;
  bool resting_ = false;
  work served_;
  clock::time_point noted_at_;
  std::vector<std::jthread> threads_;
};

} // namespace squaresort::detail
