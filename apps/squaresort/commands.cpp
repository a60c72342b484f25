#include "squaresort/commands.hpp"

#include "common/process.hpp"
#include "sqsort/run.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

namespace squaresort::cli {
namespace {

constexpr std::string_view overview = R"(Usage: squaresort COMMAND [OPTION...]

Sorts tables, JSON Lines, Parquet, lines, NumPy arrays, numbers or records that are far
larger than memory.

Commands:
  sort    sort files or standard input
  merge   merge files that are each sorted
  check   verify the order, and that no record was lost
  gen     make test data
  plan    show what a sort would do, without sorting

'squaresort COMMAND --help' lists a command's options; 'squaresort --version' gives the version.

Examples:
  squaresort sort sales.csv.gz -k region -k amount:num:desc -o sorted.csv.zst
  squaresort gen --format u64 --size 4GiB -o data.u64
  squaresort sort data.u64 --format u64 --memory 256MiB -o sorted.u64
  squaresort check sorted.u64 --format u64 --against data.u64

Exit status: 0 success; 1 check found disorder or a difference; 2 bad usage, config or input;
3 an I/O or resource failure.
)";

int dispatch(std::span<const std::string> words, const detail::environment& beneath) {
  if (words.empty())
    throw usage_error("give a command: sort, merge, check, gen or plan; see --help");
  const std::string& command = words.front();
  if (command == "sort") return sort_command(words.subspan(1), beneath);
  if (command == "merge") return merge_command(words.subspan(1), beneath);
  if (command == "check") return check_command(words.subspan(1));
  if (command == "gen") return gen_command(words.subspan(1));
  if (command == "plan") return plan_command(words.subspan(1));
  if (command == "--help" || command == "-h" || command == "help") {
    print(overview);
  } else if (command == "--version") {
    print(version_text("squaresort"));
  } else {
    const std::string hint = detail::suggestion(command, {"sort", "merge", "check", "gen", "plan"});
    throw usage_error("unknown command " + detail::quote(command) +
                      (hint.empty() ? "; see --help" : hint));
  }
  return success;
}

} // namespace

int run_program(std::span<const std::string> words, const detail::environment& beneath) {
  if (!words.empty() && words.front() == "sqsort") {
    prepare_process(ignored_signals::all_stay);
    return gnu::run(words.subspan(1), {version, remove_on_signal});
  }
  prepare_process();
  return run_reporting_errors("squaresort", [&] { return dispatch(words, beneath); });
}

} // namespace squaresort::cli
