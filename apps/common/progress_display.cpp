#include "common/progress_display.hpp"

#include "common/process.hpp"
#include "common/status_line.hpp"
#include "support/sizes.hpp"
#include "support/thread_pool.hpp"

#include <fmt/chrono.h>
#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <array>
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

/// The report names the algorithm's steps.
std::string_view in_plain_words(std::string_view phase) {
  static constexpr std::array<std::array<std::string_view, 2>, 5> words{{{"columns", "reading"},
                                                                         {"recursion", "combining"},
                                                                         {"buckets", "writing"},
                                                                         {"sync", "syncing"},
                                                                         {"verify", "verifying"}}};
  const auto* const found =
      std::ranges::find(words, phase, [](const auto& each) { return each.front(); });
  return found != words.end() ? found->back() : phase;
}

} // namespace

progress_display::progress_display(bool shown) : at_terminal_(::isatty(STDERR_FILENO) != 0) {
  if (!shown) return;
  ticker_ = detail::start_thread([this](const std::stop_token& stop) {
    // A log gets about 25 lines for each time that the job's age grows tenfold, and two an hour at
    // least.
    const auto period = [this] {
      return std::chrono::duration<double>(
          at_terminal_ ? 0.2 : std::clamp(seconds_since(started_) / 10, 3.0, 1800.0));
    };
    std::unique_lock lock(mutex_);
    while (!tick_.wait_for(lock, stop, period(), [&] { return stop.stop_requested(); })) draw();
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
  if (new_phase) {
    phase_started_ = last_update_;
    bytes_before_phase_ = latest_.bytes_done;
  }
  last_update_ = clock::now();
  latest_ = now;
  if (new_phase && !at_terminal_ && ticker_.joinable() && (!drawn_ || now.phase == "buckets"))
    draw();
}

void progress_display::say(const std::string& notice) {
  const std::lock_guard lock(mutex_);
  erase_status_line();
  if (at_terminal_) print_error("squaresort: " + notice + "\n");
  else log(notice);
}

void progress_display::log(const std::string& line) {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  print_error(fmt::format("squaresort: {:%F %T} {}\n", *::localtime_r(&now, &local), line));
}

void progress_display::finish(const report& done) {
  const bool has_log = ticker_.joinable() && !at_terminal_;
  end();
  if (!has_log) return;
  std::uint64_t output_bytes = 0;
  for (const report::output& each : done.outputs) output_bytes += each.bytes;
  log(fmt::format("done in {}: {} records, {} in and {} out, with up to {} of scratch",
                  format_duration(seconds_since(started_)), done.records,
                  detail::format_size(done.input_bytes), detail::format_size(output_bytes),
                  detail::format_size(done.peak_scratch_bytes)));
}

void progress_display::draw() {
  const auto done = static_cast<double>(latest_.bytes_done);
  const double rate =
      (done - static_cast<double>(bytes_before_phase_)) / seconds_since(phase_started_);
  std::string line = fmt::format("{:<9} ", in_plain_words(latest_.phase));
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
        "  " + format_duration((static_cast<double>(latest_.bytes_total) - done) / rate) + " left";
  if (at_terminal_) show_status_line(line.substr(0, terminal_width() - 1));
  else log(line);
  drawn_ = true;
}

} // namespace squaresort::cli
