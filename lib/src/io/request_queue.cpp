#include "io/request_queue.hpp"

#include "support/thread_pool.hpp"

namespace squaresort::detail {

request_group::~request_group() {
  std::unique_lock lock(mutex_);
  abandoned_ = true;
  done_.wait(lock, [this] { return pending_ == 0; });
}

void request_group::wait() {
  std::unique_lock lock(mutex_);
  done_.wait(lock, [this] { return pending_ == 0; });
  if (failure_) std::rethrow_exception(failure_);
}

void request_group::add() {
  const std::lock_guard lock(mutex_);
  ++pending_;
}

void request_group::serve(std::function<void()> request) {
  std::unique_lock lock(mutex_);
  if (!abandoned_ && !failure_) {
    lock.unlock();
    try {
      request();
      lock.lock();
    } catch (...) {
      lock.lock();
      if (!failure_) failure_ = std::current_exception();
    }
  }
  request = nullptr; // What it captured must not outlive the wait.
  if (--pending_ == 0) done_.notify_all();
}

void request_queue::submit(request_group& group, direction way, std::function<void()> request) {
  {
    const std::lock_guard lock(mutex_);
    if (idle_ <= reads_.size() + writes_.size() && threads_.size() < depth_) {
      threads_.reserve(depth_);
      threads_.push_back(start_thread([this](const std::stop_token& stop) { serve(stop); }));
    }
    (way == direction::read ? reads_ : writes_).push_back({&group, std::move(request)});
    group.add();
  }
  arrived_.notify_one();
}

void request_queue::rest() {
  threads_.clear();
  idle_ = 0;
}

void request_queue::serve(const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  for (;;) {
    ++idle_;
    if (!arrived_.wait(lock, stop, [this] { return !reads_.empty() || !writes_.empty(); })) return;
    --idle_;
    std::deque<entry>& waiting = writes_.empty() ? reads_ : writes_;
    entry next = std::move(waiting.front());
    waiting.pop_front();
    lock.unlock();
    next.group->serve(std::move(next.request));
    lock.lock();
  }
}

} // namespace squaresort::detail
