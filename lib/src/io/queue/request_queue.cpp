#include "io/queue/request_queue.hpp"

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

void request_queue::set_policy(const policy& chosen) {
  const std::lock_guard lock(mutex_);
  policy_ = chosen;
}

request_queue::work request_queue::served() const {
  const std::lock_guard lock(mutex_);
  return served_;
}

void request_queue::submit(request_group& group, direction way, std::size_t num_bytes,
                           std::function<void()> request) {
  {
    const std::lock_guard lock(mutex_);
    if (idle_ <= reads_.size() + writes_.size() && threads_.size() < policy_.depth) {
      threads_.reserve(policy_.depth);
      threads_.push_back(start_thread([this](const std::stop_token& /*stop*/) { serve(); }));
    }
    (way == direction::read ? reads_ : writes_).push_back({&group, num_bytes, std::move(request)});
    group.add();
  }
  arrived_.notify_one();
}

request_queue::entry request_queue::take_next() {
  const bool in_a_run = !reads_.empty() && run_bytes_ > 0 && run_bytes_ < policy_.read_run_bytes;
  const bool reading = writes_.empty() || in_a_run;
  std::deque<entry>& waiting = reading ? reads_ : writes_;
  entry next = std::move(waiting.front());
  waiting.pop_front();
  run_bytes_ = reading ? run_bytes_ + next.num_bytes : 0;
  return next;
}

void request_queue::note_busy_time() {
  const clock::time_point now = clock::now();
  if (active_ > 0) served_.busy_seconds += std::chrono::duration<double>(now - noted_at_).count();
  noted_at_ = now;
}

void request_queue::rest() {
  std::unique_lock lock(mutex_);
  resting_ = true;
  lock.unlock();
  arrived_.notify_all();
  threads_.clear();
  resting_ = false;
}

void request_queue::serve() {
  std::unique_lock lock(mutex_);
  for (;;) {
    ++idle_;
    arrived_.wait(lock, [this] { return resting_ || !reads_.empty() || !writes_.empty(); });
    --idle_;
    if (reads_.empty() && writes_.empty()) return;
    entry next = take_next();
    note_busy_time();
    ++active_;
    lock.unlock();
    next.group->serve(std::move(next.request));
    lock.lock();
    note_busy_time();
    --active_;
    served_.num_bytes += next.num_bytes;
  }
}

} // namespace squaresort::detail
