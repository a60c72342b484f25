#pragma once

#include <squaresort/file_job.hpp>

#include <cstdint>
#include <exception>
#include <functional>
#include <string>
#include <string_view>

namespace squaresort::cli {

enum exit_status : int { success = 0, check_failed = 1, bad_usage = 2, io_failure = 3 };

inline constexpr std::string_view version = SQUARESORT_VERSION;

/// The program's name and version on one line, and then what was built in.
std::string version_text(std::string_view program);

/// Which of the signals that the process was told to ignore stay ignored.
enum class ignored_signals : std::uint8_t { stay_but_int_and_term, all_stay };

/// Sets up signals, the allocator and the standard descriptors. Call it first.
void prepare_process(ignored_signals rule = ignored_signals::stay_but_int_and_term);

/// Lets the process reach its exit, whatever signal but SIGKILL comes or is waiting.
void ignore_ending_signals();

/// Runs a program's body with as many open files as it may have, and turns an exception into one
/// message and an exit status.
int run_reporting_errors(std::string_view program, const std::function<int()>& body);

/// The message and exit status for the exception that is being handled.
std::pair<std::string, exit_status> describe_failure();

/// A message of the library, with the flags that it is about.
std::string with_flags(std::string message, const std::vector<setting>& about);

/// Writes to standard output. Throws `io_error`.
void print(std::string_view text);
/// Writes to standard error, if it can.
void print_error(std::string_view text);
void print_warning(const warning& given);

/// From now on, a fatal signal deletes `path`, a file or a folder of files, before it ends the
/// process. The path must be one that nobody else will use. An empty one takes all of that back.
void remove_on_signal(const std::string& path);

} // namespace squaresort::cli
