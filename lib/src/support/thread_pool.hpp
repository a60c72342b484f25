#pragma once

#include <condition_variable>
#include <csignal>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "support/serial_meter.hpp"

namespace squaresort::detail {

/// Holds back this thread's asynchronous signals while it lives.
class masked_signals {
public:
  masked_signals();
  ~masked_signals();

private:
  sigset_t before_{};
};

/// Starts a thread that takes none of the host's asynchronous signals. Throws `io_error`.
std::jthread start_thread(std::function<void(std::stop_token)> body);

/// Calls `step(index)` for each index below `count`, many at once. It is for calls that wait for
/// different devices.
void wait_side_by_side(std::size_t count, const std::function<void(std::size_t)>& step);

/// A fixed team of workers, of which the calling thread is number 0. One caller at a time.
class thread_pool {
public:
  explicit thread_pool(unsigned num_workers, serial_meter* meter = nullptr)
      : size_(num_workers), meter_(meter) {}

  [[nodiscard]] unsigned size() const { return size_; }

  /// Calls `work(worker)` on every worker, waits for all, and rethrows the first exception.
  void run(const std::function<void(unsigned)>& work);

  /// Calls `work(index, worker)` for each index below `count`. An exception ends it early.
  /// The calling thread does `first` before it joins in.
  void for_each(std::size_t count, const std::function<void(std::size_t, unsigned)>& work,
                const std::function<void()>& first = {});

  /// Ends the threads. They start again with the next work.
  void rest();

private:
  void serve(unsigned worker, const std::stop_token& stop);
  void take_part(unsigned worker);

  unsigned size_;
  serial_meter* meter_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  const std::function<void(unsigned)>* work_ = nullptr;
  std::size_t round_ = 0;
  unsigned busy_ = 0;
  std::exception_ptr failure_;
  std::vector<std::jthread> threads_;
};

} // namespace squaresort::detail
