#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>

namespace squaresort::detail {

/// Lets only so many threads into some code at once, or any number if that is 0.
class thread_gate {
public:
  explicit thread_gate(unsigned most_threads) : is_open_(most_threads == 0), free_(most_threads) {}

  template <class Call> auto pass(Call call) {
    if (is_open_) return call();
    const std::lock_guard inside(*this);
    return call();
  }

  void lock() {
    // Most calls compare a few hundred records, which takes less than waking a thread does.
    constexpr int spins = 4000;
    for (int spin = 0; spin < spins; ++spin) {
      if (try_enter()) return;
    }
    std::unique_lock held(mutex_);
    ++sleepers_;
    freed_.wait(held, [this] { return try_enter(); });
    --sleepers_;
  }

  void unlock() {
    ++free_;
    if (sleepers_ == 0) return;
    const std::lock_guard held(mutex_);
    freed_.notify_one();
  }

private:
  bool try_enter() {
    for (unsigned seen = free_; seen > 0;) {
      if (free_.compare_exchange_weak(seen, seen - 1)) return true;
    }
    return false;
  }

  const bool is_open_;
  std::atomic<unsigned> free_;
  std::atomic<unsigned> sleepers_ = 0;
  std::mutex mutex_;
  std::condition_variable freed_;
};

} // namespace squaresort::detail
