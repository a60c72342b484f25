#pragma once

#include <squaresort/options.hpp>
#include <squaresort/report.hpp>

#include <chrono>
#include <condition_variable>
#include <mutex>
#include <string>
#include <thread>

namespace squaresort::cli {

/// Shows progress on standard error: a bar at a terminal, else lines for a batch job's log. Those
/// have the time of day, and grow rarer as the job goes on.
class progress_display {
public:
  explicit progress_display(bool shown);
  progress_display(const progress_display&) = delete;
  progress_display& operator=(const progress_display&) = delete;
  ~progress_display() { end(); }

  void update(const progress& now);
  /// Prints a line that stays above the bar.
  void say(const std::string& notice);
  /// Ends a log with the totals.
  void finish(const report& done);
  /// Erases the bar, and shows no more.
  void end();

private:
  using clock = std::chrono::steady_clock;
  static double seconds_since(clock::time_point start) {
    return std::chrono::duration<double>(clock::now() - start).count();
  }
  void draw();
  static void log(const std::string& line);

  bool at_terminal_;
  clock::time_point started_ = clock::now();
  std::mutex mutex_;
  std::condition_variable_any tick_;
  progress latest_{"starting"};
  // A codec may slow one pass and not the other, so the rate is that of the current phase.
  clock::time_point phase_started_ = started_;
  std::uint64_t bytes_before_phase_ = 0;
  clock::time_point last_update_ = started_;

  bool drawn_ = false;
  std::jthread ticker_;
};

} // namespace squaresort::cli
