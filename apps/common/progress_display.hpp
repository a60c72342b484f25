#pragma once

#include <squaresort/options.hpp>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace squaresort::cli {

/// Shows progress on standard error: a bar at a terminal, else a plain line every few seconds.
class progress_display {
public:
  /// Shows nothing unless asked to or at a terminal, and never if `quiet`.
  progress_display(bool asked, bool quiet);
  progress_display(const progress_display&) = delete;
  progress_display& operator=(const progress_display&) = delete;
  ~progress_display();

  void update(const progress& now);

private:
  using clock = std::chrono::steady_clock;
  void draw();

  bool at_terminal_;
  clock::time_point started_ = clock::now();
  std::mutex mutex_;
  std::condition_variable_any tick_;
  progress latest_{"starting"};
  double seconds_at_latest_ = 0;
  bool drawn_ = false;
  std::jthread ticker_;
};

} // namespace squaresort::cli
