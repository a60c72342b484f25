#include "common/data_format.hpp"
#include "common/process.hpp"
#include "common/tally.hpp"
#include "engine/plan.hpp"
#include "squaresort/commands.hpp"
#include "support/machine.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::cli {

int check_command(std::span<const std::string> words) {
  flag_set flags("Options");
  flags.value("against", "ORIGINAL", "also show that these files hold the same records; repeatable")
      .value("threads,j", "N", "threads that check (default: every CPU)")
      .flag("quiet,q", "print nothing; the exit status answers")
      .include(data_format::flags());
  const arguments given(words, flags);
  if (given.print_help("Usage: squaresort check [INPUT] --format F [OPTION...]\n\n"
                       "Reports the count, duplicates, first disorder and a checksum that does not "
                       "depend on order.\n",
                       "  squaresort check sorted.u64 --format u64 --against data.u64\n"
                       "  squaresort check sorted.csv --format lines -t, -k2,2nr --header 1\n")) {
    return success;
  }
  const data_format format(given);
  if (given.operands().size() > 1)
    throw usage_error("check takes one input; name each original with its own --against");
  detail::file_source input(given.inputs(), format.source_settings());
  detail::file_source originals(given.all("against"), format.source_settings());
  if (format.unique && given.has("against")) {
    throw usage_error(
        "--against compares all records, so it cannot follow a sort with --unique; leave one out");
  }

  const auto threads =
      static_cast<unsigned>(given.count("threads", detail::usable_cpus(), 1, detail::max_threads));
  const auto order = format.for_comparing();
  const bool gensort = format.name == "gensort";
  const auto checksum = [gensort](const tally& found) {
    return fmt::format("{:x}", gensort ? found.crc_sum : found.hash_sum);
  };
  tally_counter counter(*order, {.strict = format.unique, .with_crc = gensort}, threads);
  counter.add(input);
  const tally& found = counter.result();

  bool passed = !found.first_disorder;
  std::string text = fmt::format("records: {}\nduplicates: {}\nchecksum: {}\n", found.records,
                                 found.duplicates, checksum(found));
  if (!found.first_disorder) text += "order: sorted\n";
  else if (format.is_lines())
    text += fmt::format("order: first disorder at line {}\n",
                        format.header_lines + *found.first_disorder + 1);
  else
    text += fmt::format("order: first disorder at record {} (counting from 0)\n",
                        *found.first_disorder);

  if (given.has("against")) {
    tally_counter other(*order, {.check_order = false, .with_crc = gensort}, threads);
    other.add(originals);
    const bool same_records = found.same_records(other.result());
    const bool same_start = input.preamble() == originals.preamble();
    if (!same_records)
      text += fmt::format("against: DIFFERENT; the original has {} records, checksum {}\n",
                          other.result().records, checksum(other.result()));
    else
      text += same_start ? "against: the same records\n"
                         : "against: DIFFERENT header or byte-order mark\n";
    passed = passed && same_records && same_start;
  }
  if (!given.has("quiet")) print(text);
  return passed ? success : check_failed;
}

} // namespace squaresort::cli
