#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "support/system/machine.hpp"

#include <squaresort/commands.hpp>
#include <squaresort/files.hpp>

#include <fmt/format.h>

namespace squaresort::cli {
namespace {

std::string describe(const check_result& found, const file_job& job) {
  std::string text =
      fmt::format("records: {}\nduplicates: {}\nchecksum: {}\norder: ", found.records,
                  found.duplicates, found.checksum);
  if (found.sorted) text += job.shuffle ? "any\n" : "sorted\n";
  else if (job.inputs.size() > 1)
    text += fmt::format("first disorder at record {} of all the inputs (counting from 0)\n",
                        *found.first_disorder);
  else text += "first disorder at " + found.disorder_place + "\n";

  if (!found.against) return text;
  if (!found.against->same_records) {
    return text + fmt::format("against: DIFFERENT; the original has {} records, checksum {}\n",
                              found.against->records, found.against->checksum);
  }
  return text + (found.against->same_header ? "against: the same records\n"
                                            : "against: DIFFERENT header or byte-order mark\n");
}

} // namespace

int check_command(std::span<const std::string> words) {
  flag_set flags("Options");
  flags.value("against", "ORIGINAL", "also show that these files hold the same records; repeatable")
      .value("threads,j", "N", "threads that check (default: every CPU)")
      .value("seed", "N", "the seed with which -R has sorted (default 0)")
      .value("group", "N", "the first N keys make a group, of which --unique allows one record")
      .flag("shuffle", "any order is right; use it with --against")
      .flag("quiet,q", "print nothing; the exit status answers")
      .include(order_flags());
  // A check needs little memory and no scratch, but takes a sort's flags for them.
  for (const char* names : {"memory,S", "buffer-size", "disk,T", "temporary-directory", "parallel",
                            "block-size", "shape", "disk-type", "compress", "config,c"})
    flags.value(names, "", nullptr);
  flags.flag("progress", nullptr);
  const arguments given(words, flags);
  if (given.print_help("Usage: squaresort check [INPUT...] [--format F] [OPTION...]\n\n"
                       "Reports the count, duplicates, first disorder and a checksum that does not "
                       "depend on order.\nSeveral inputs, such as parts, are one sequence.\n",
                       "  squaresort check sorted.u64 --format u64 --against data.u64\n"
                       "  squaresort check sorted.csv.zst -k region -k amount:num:desc --against "
                       "sales.csv.gz\n")) {
    return success;
  }

  file_job job = job_from_order_flags(given);
  job.inputs = given.inputs();
  given.refuse_unrepeated_flag();
  if (!given.has("quiet")) job.on_warning = print_warning;
  choose_operations(given, job);
  job.against = given.all("against");
  const auto threads = static_cast<unsigned>(given.count(
      "threads", given.count("parallel", 0, 1, detail::max_threads), 1, detail::max_threads));
  const check_result found = check_files(job, {.threads = threads, .seed = given.count("seed", 0)});
  if (!given.has("quiet")) print(describe(found, job));
  return found.passed() ? success : check_failed;
}

} // namespace squaresort::cli
