#pragma once

#include <csignal>

namespace squaresort::detail {

/// A write to a closed pipe raises SIGPIPE, and one past `ulimit -f` raises SIGXFSZ. Either would
/// end a host program that has not provided for it. While this object lives, this thread's calls
/// only fail, with EPIPE or EFBIG. No handler is touched.
class without_write_signals {
public:
  without_write_signals();
  without_write_signals(const without_write_signals&) = delete;
  without_write_signals& operator=(const without_write_signals&) = delete;
  /// Keeps errno.
  ~without_write_signals();

private:
  sigset_t mask_before_{};
  sigset_t pending_before_{};
};

} // namespace squaresort::detail
