#pragma once

#include <atomic>
#include <cstdint>

namespace squaresort::detail {

/// Nanoseconds of CPU time in the steps of a sort that only one thread can do at a time. They
/// limit the speed on many cores. The benchmark hands one to a sort in `options::environment`.
struct serial_meter {
  using counter = std::atomic<std::int64_t>;

  counter scheduling = 0; ///< Under the workers' lock.
  counter committing = 0; ///< Giving pieces their places in a column or the output.
  counter submitting = 0; ///< Allocating space for full chunks, and queueing their writes.
  /// What the calling thread did as one worker among others. The rest of its time is serial.
  counter shared = 0;

  /// The CPU time of the calling thread so far.
  static std::int64_t thread_time();
};

/// Adds this thread's CPU time to a counter while it lives. Without a meter it does nothing.
class metered {
public:
  /// A `sign` of -1 takes the time off instead.
  metered(serial_meter* meter, serial_meter::counter serial_meter::* which, int sign = 1)
      : counter_(meter != nullptr ? &(meter->*which) : nullptr), sign_(sign),
        start_(meter != nullptr ? serial_meter::thread_time() : 0) {}
  metered(const metered&) = delete;
  metered& operator=(const metered&) = delete;
  ~metered() {
    if (counter_ != nullptr) *counter_ += sign_ * (serial_meter::thread_time() - start_);
  }

private:
  serial_meter::counter* counter_;
  int sign_;
  std::int64_t start_;
};

} // namespace squaresort::detail
