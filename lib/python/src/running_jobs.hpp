#pragma once

#include <atomic>
#include <stop_token>

namespace squaresort::python {

/// Lists a job while it runs. A daemon thread may be in one as Python exits, and its threads must
/// not outlive the static objects, nor its unfinished files the process.
class running_job {
public:
  /// Has Python stop all jobs at its exit, and wait for them. Needs the GIL.
  static void stop_all_at_exit();

  /// Needs the GIL, so that the exit cannot begin between a look at `is_too_late` and this.
  explicit running_job(std::stop_source stop);
  running_job(const running_job&) = delete;
  running_job& operator=(const running_job&) = delete;
  ~running_job();

  /// Whether Python is exiting on another thread than this one. Needs the GIL.
  static bool is_too_late();

  /// Its caller is in Python code, which may never return, so the exit waits only briefly.
  std::atomic<bool> is_in_python = false;

private:
  std::stop_source stop_;
};

} // namespace squaresort::python
