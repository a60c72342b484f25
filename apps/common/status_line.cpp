#include "common/status_line.hpp"

#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <string>
#include <tuple>

namespace squaresort::cli {
namespace {

constexpr std::string_view erase_line = "\r\x1b[K";

// A signal handler can reach nothing but globals.
std::atomic<bool> is_showing = false;
std::atomic<bool> is_drawing = false;
std::atomic<bool> has_ended = false;

void write_to_terminal(std::string_view text) {
  std::ignore = ::write(STDERR_FILENO, text.data(), text.size());
}

} // namespace

void show_status_line(std::string_view text) {
  is_drawing = true;
  if (!has_ended) {
    write_to_terminal(std::string("\r").append(text).append("\x1b[K"));
    is_showing = true;
  }
  is_drawing = false;
}

void erase_status_line() {
  if (is_showing.exchange(false)) write_to_terminal(erase_line);
}

void end_status_line() {
  has_ended = true;
  // A terminal that has been stopped with Ctrl-S must not keep the process from ending.
  constexpr int patience_ms = 100;
  for (int waited_ms = 0; is_drawing && waited_ms < patience_ms; ++waited_ms) ::poll(nullptr, 0, 1);
  pollfd terminal{STDERR_FILENO, POLLOUT, 0};
  if (is_showing && !is_drawing && ::poll(&terminal, 1, patience_ms) > 0) erase_status_line();
}

} // namespace squaresort::cli
