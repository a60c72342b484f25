#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <utility>

namespace squaresort::detail {

masked_signals::masked_signals() {
  sigset_t all;
  sigfillset(&all);
  for (const int fault : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGPROF}) sigdelset(&all, fault);
  pthread_sigmask(SIG_SETMASK, &all, &before_);
}

masked_signals::~masked_signals() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }

std::jthread start_thread(std::function<void(std::stop_token)> body) {
  // A thread inherits its creator's mask, so masking here leaves no window.
  const masked_signals masked;
  try {
    return std::jthread(std::move(body));
  } catch (const std::system_error& failure) {
    throw io_error("cannot start a thread", failure.code().value());
  }
}

void wait_side_by_side(std::size_t count, const std::function<void(std::size_t)>& step) {
  constexpr std::size_t most_threads = 64;
  thread_pool(static_cast<unsigned>(std::clamp<std::size_t>(count, 1, most_threads)))
      .for_each(count, [&](std::size_t index, unsigned /*worker*/) { step(index); });
}

void thread_pool::run(const std::function<void(unsigned)>& work) {
  while (threads_.size() + 1 < size_) {
    const auto worker = static_cast<unsigned>(threads_.size() + 1);
    threads_.push_back(
        start_thread([this, worker](const std::stop_token& stop) { serve(worker, stop); }));
  }
  std::unique_lock lock(mutex_);
  work_ = &work;
  busy_ = size_;
  ++round_;
  lock.unlock();
  changed_.notify_all();
  take_part(0);
  lock.lock();
  changed_.wait(lock, [this] { return busy_ == 0; });
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void thread_pool::for_each(std::size_t count,
                           const std::function<void(std::size_t, unsigned)>& work,
                           const std::function<void()>& first) {
  if (count == 1 && !first) {
    work(0, 0);
    return;
  }
  std::atomic<std::size_t> next = 0;
  run([&](unsigned worker) {
    try {
      if (worker == 0 && first) {
        const metered alone(meter_, &serial_meter::shared, -1);
        first();
      }
      for (std::size_t index = next++; index < count; index = next++) work(index, worker);
    } catch (...) {
      next = count;
      throw;
    }
  });
}

void thread_pool::rest() {
  threads_.clear();
  round_ = 0;
}

void thread_pool::serve(unsigned worker, const std::stop_token& stop) {
  for (std::size_t served = 0;; ++served) {
    {
      std::unique_lock lock(mutex_);
      if (!changed_.wait(lock, stop, [&] { return round_ > served; })) return;
    }
    take_part(worker);
  }
}

void thread_pool::take_part(unsigned worker) {
  std::exception_ptr failure;
  try {
    const metered timed(worker == 0 ? meter_ : nullptr, &serial_meter::shared);
    (*work_)(worker);
  } catch (...) {
    failure = std::current_exception();
  }
  const std::lock_guard lock(mutex_);
  if (!failure_) failure_ = failure;
  failure = nullptr;
  if (--busy_ == 0) changed_.notify_all();
}

} // namespace squaresort::detail
