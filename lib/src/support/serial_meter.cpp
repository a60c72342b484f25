#include "support/serial_meter.hpp"

#include <ctime>

namespace squaresort::detail {

std::int64_t serial_meter::thread_time() {
  timespec now{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
  return now.tv_sec * 1'000'000'000 + now.tv_nsec;
}

} // namespace squaresort::detail
