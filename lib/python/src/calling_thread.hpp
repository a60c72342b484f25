#pragma once

#include "messages.hpp"
#include "running_jobs.hpp"

#include <squaresort/options.hpp>

#include <condition_variable>
#include <future>

namespace squaresort::python {

/// Python handles signals only on its main thread, and only with the GIL. So a job runs on a thread
/// of its own, while the one that called it waits for Ctrl-C and serves its callbacks.
class calling_thread {
public:
  /// Gives `settings` a stop token, and `progress` unless that is None. They share the ownership of
  /// the result. Needs the GIL.
  static std::shared_ptr<calling_thread> attach(options& settings, nb::handle progress);
  ~calling_thread();

  /// Needs the GIL, and releases it meanwhile. If a signal's handler raises, it stops the job,
  /// waits for it and throws that. Python's exit does the same with `SystemExit`, which ends a
  /// daemon thread in silence. Otherwise it throws what the job threw.
  void run(const std::function<void()>& job);

  /// For the job: runs `task` on the calling thread, without the GIL, and throws what it threw.
  /// Once `run` has returned, it just calls it.
  void call(const std::function<void()>& task);

private:
  /// False once the job has ended.
  bool serve_for_a_moment(running_job& job);

  nb::object progress_;
  std::stop_source stop_;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::packaged_task<void()> task_;
  bool running_ = false;
};

} // namespace squaresort::python
