#pragma once

#include <exception>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace squaresort::cli {

enum exit_status : int { success = 0, check_failed = 1, bad_usage = 2, io_failure = 3 };

inline constexpr std::string_view version = SQUARESORT_VERSION;

/// Sets up signals, the allocator and the standard descriptors. Call it first.
void prepare_process();

/// Lets the process reach its exit, whatever signal but SIGKILL comes. For the main thread.
void hold_back_signals();

/// Runs a program's body, and turns an exception into one message and an exit status.
int run_reporting_errors(std::string_view program, const std::function<int()>& body);

/// The message and exit status for the exception that is being handled.
std::pair<std::string, exit_status> describe_failure();

/// Writes to standard output. Throws `io_error`.
void print(std::string_view text);
/// Writes to standard error, if it can.
void print_error(std::string_view text);

/// While it lives, a fatal signal deletes `path` before it ends the process. Empty is no path.
class remove_on_signal {
public:
  explicit remove_on_signal(std::filesystem::path path);
  remove_on_signal(const remove_on_signal&) = delete;
  remove_on_signal& operator=(const remove_on_signal&) = delete;
  ~remove_on_signal();

private:
  std::filesystem::path path_;
};

} // namespace squaresort::cli
