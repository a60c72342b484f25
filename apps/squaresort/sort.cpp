#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "common/progress_display.hpp"
#include "common/resources.hpp"
#include "job/file_jobs.hpp"
#include "support/text.hpp"

#include <squaresort/commands.hpp>
#include <squaresort/files.hpp>

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>

namespace squaresort::cli {
namespace {

/// A command that writes its inputs' records in order.
struct ordering_command {
  report (*run)(const file_job&, const options&);
  std::string_view usage;
  std::string_view examples;
};

constexpr ordering_command sorting{
    sort_files,
    "Usage: squaresort sort [INPUT...] [--format F] [-o OUTPUT] [OPTION...]\n\n"
    "Sorts the inputs as one. No INPUT, or -, is standard input. The common options are:\n\n"
    "  -o FILE        the output; its suffix chooses a codec\n"
    "  -k KEY         a key, as in amount:num:desc; repeat it for more\n"
    "  --format F     needed unless the suffix is .csv, .tsv, .jsonl, .parquet or .npy\n"
    "  -u, -r         only the first record of each key; descending order\n"
    "  -S SIZE        the memory to use\n"
    "  -T DIR         a folder for scratch; repeat it for each disk\n",
    "  squaresort sort data.u64 --format u64 --memory 8GiB -T /mnt/d0 -T /mnt/d1 -o sorted.u64\n"
    "  squaresort sort events.rec --format record:64 --key 8:u32 --key 0:i64:desc -o events.rec\n"
    "  squaresort sort /mnt/d{0..7}/data --format gensort --output=/mnt/d{0..7}/sorted\n"
    "  squaresort sort sales.csv.gz -k region -k amount:num:desc -o sorted.csv.zst\n"};

constexpr ordering_command merging{
    merge_files,
    "Usage: squaresort merge INPUT... [--format F] [-o OUTPUT] [OPTION...]\n\n"
    "Merges inputs that are each sorted. A record that is out of order is an error.\n",
    "  squaresort merge monday.csv.gz tuesday.csv.gz -k amount:num -o week.csv.zst\n"
    "  squaresort merge /mnt/d{0..7}/sorted.u64 --format u64 --unique -o all.u64\n"};

int run_ordering(const ordering_command& command, std::span<const std::string> words,
                 const detail::environment& beneath) {
  flag_set flags("Options");
  flags
      .value("output,o", "FILE",
             "write to FILE, which may be an input; repeat it to write parts of equal size")
      .value("stats", "FILE", "write a report as JSON")
      .value("checkpoint", "DIR", "save progress in DIR; the same command then resumes")
      .include(order_flags())
      .include(operation_flags())
      .include(resources::flags());
  const arguments given(words, flags);
  if (given.print_help(command.usage, command.examples)) return success;

  file_job job = job_from_order_flags(given);
  const resources machine(given);
  machine.apply_to(job);
  name_files(given, job);
  given.refuse_unrepeated_flag();

  const bool reads_a_terminal =
      ::isatty(STDIN_FILENO) != 0 && std::ranges::count(job.inputs, "-") > 0;
  progress_display display(machine.shows_progress() && !reads_a_terminal);
  // A bar would garble output that reaches its terminal, as that of a pipe may.
  job.on_output_stream = [&](int descriptor) {
    struct stat status{};
    const bool is_pipe = ::fstat(descriptor, &status) == 0 && S_ISFIFO(status.st_mode);
    if (::isatty(descriptor) != 0 || (is_pipe && !machine.asked_for_progress)) display.end();
  };
  options settings = machine.config.settings;
  bool tells_of_resuming = machine.shows_progress() && detail::would_resume(job);
  settings.progress = [&](const progress& now) {
    if (std::exchange(tells_of_resuming, false))
      display.say("resuming from the checkpoint " + detail::quote(job.checkpoint));
    display.update(now);
  };
  settings.environment = beneath;
  settings.environment.lists_numbered_parts = false;
  display.finish(command.run(job, settings));
  return success;
}

} // namespace

int sort_command(std::span<const std::string> words, const detail::environment& beneath) {
  return run_ordering(sorting, words, beneath);
}

int merge_command(std::span<const std::string> words, const detail::environment& beneath) {
  return run_ordering(merging, words, beneath);
}

} // namespace squaresort::cli
