#include "common/progress_display.hpp"

#include "common/process.hpp"
#include "common/status_line.hpp"
#include "support/sizes.hpp"
#include "support/thread_pool.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <cmath>

namespace squaresort::cli {
namespace {

std::string format_duration(double seconds) {
  const auto whole = std::llround(std::max(seconds, 0.0));
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

std::size_t terminal_width() {
  winsize size{};
  return ::ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

} // namespace

progress_display::progress_display(bool shown) : at_terminal_(::isatty(STDERR_FILENO) != 0) {
  if (!shown) return;
  ticker_ = detail::start_thread([this](const std::stop_token& stop) {
    const std::chrono::milliseconds period(at_terminal_ ? 200 : 3000);
    std::unique_lock lock(mutex_);
    while (!tick_.wait_for(lock, stop, period, [&] { return stop.stop_requested(); })) draw();
  });
}

void progress_display::end() {
  if (!ticker_.joinable()) return;
  ticker_ = {};
  erase_status_line();
}

void progress_display::update(const progress& now) {
  const std::lock_guard lock(mutex_);
  const bool new_phase = now.phase != latest_.phase;
  latest_ = now;
  if (new_phase && !at_terminal_ && ticker_.joinable() && (!drawn_ || now.phase == "buckets"))
    draw();
}

void progress_display::say(const std::string& notice) {
  const std::lock_guard lock(mutex_);
  erase_status_line();
  print_error("squaresort: " + notice + "\n");
}

void progress_display::draw() {
  const double seconds = std::chrono::duration<double>(clock::now() - started_).count();
  const auto done = static_cast<double>(latest_.bytes_done);
  const double rate = done / seconds;
  std::string line = fmt::format("{:<9} ", latest_.phase);
  if (latest_.bytes_total > 0) {
    const double share = done / static_cast<double>(latest_.bytes_total);
    constexpr std::size_t bar_width = 24;
    if (at_terminal_)
      line += fmt::format("[{:<{}}] ",
                          std::string(static_cast<std::size_t>(share * bar_width), '#'), bar_width);
    line += fmt::format("{:3.0f}%", 100 * share);
  } else {
    line += detail::format_size(latest_.bytes_done);
  }
  line += "  " + detail::format_size(static_cast<std::uint64_t>(rate)) + "/s";
  if (latest_.bytes_total > 0 && rate > 0)
    line +=
        "  " + format_duration(static_cast<double>(latest_.bytes_total) / rate - seconds) + " left";
  if (at_terminal_) show_status_line(line.substr(0, terminal_width() - 1));
  else print_error("squaresort: " + line + "\n");
  drawn_ = true;
}

} // namespace squaresort::cli
