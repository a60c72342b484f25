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
  explicit progress_display(bool shown);
  progress_display(const progress_display&) = delete;
  progress_display& operator=(const progress_display&) = delete;
  ~progress_display() { end(); }

  void update(const progress& now);
  /// Prints a line that stays above the bar.
  void say(const std::string& notice);
  /// Erases the bar, and shows no more.
  void end();

private:
  using clock = std::chrono::steady_clock;
  void draw();

  bool at_terminal_;
  clock::time_point started_ = clock::now();
  std::mutex mutex_;
  std::condition_variable_any tick_;
  progress latest_{"starting"};

  bool drawn_ = false;
  std::jthread ticker_;
};

} // namespace squaresort::cli
