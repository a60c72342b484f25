#include "support/system/write_signals.hpp"

#include <pthread.h>

#include <array>
#include <cerrno>
#include <ctime>

namespace squaresort::detail {
namespace {

constexpr std::array write_signals{SIGPIPE, SIGXFSZ};

} // namespace

without_write_signals::without_write_signals() {
  sigset_t both;
  sigemptyset(&both);
  for (const int number : write_signals) sigaddset(&both, number);
  ::pthread_sigmask(SIG_BLOCK, &both, &mask_before_);
  ::sigpending(&pending_before_);
}

without_write_signals::~without_write_signals() {
  const int cause = errno;
  sigset_t pending;
  ::sigpending(&pending);
  for (const int number : write_signals) {
    // One that was waiting already is the host's own.
    if (sigismember(&pending, number) == 0 || sigismember(&pending_before_, number) != 0) continue;
    sigset_t raised;
    sigemptyset(&raised);
    sigaddset(&raised, number);
    const timespec at_once{};
    ::sigtimedwait(&raised, nullptr, &at_once);
  }
  ::pthread_sigmask(SIG_SETMASK, &mask_before_, nullptr);
  errno = cause;
}

} // namespace squaresort::detail
