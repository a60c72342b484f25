#include "common/generator.hpp"
#include "common/process.hpp"
#include "formats/sniff/compression.hpp"
#include "job/output/appended_files.hpp"
#include "squaresort/commands.hpp"
#include "support/sizes.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

namespace squaresort::cli {

namespace {

using namespace detail;

void write_parts(const generator& data, const data_format& format) {
  const std::size_t count = format.job.outputs.size();
  const compression codecs(format.job);
  std::vector<codec_choice> choices;
  std::vector<std::uint64_t> sizes;
  for (std::size_t part = 0; part < count; ++part) {
    const bool is_plain =
        choices.emplace_back(codecs.of_output(format.job.outputs[part])).kind == nullptr;
    sizes.push_back(is_plain ? data.part_start(part + 1, count) - data.part_start(part, count) : 0);
  }
  const unsigned threads = std::min(usable_cpus(), 16U);
  appended_files outputs(format.job, sizes);
  data.make_files(threads, make_compressors(choices, threads),
                  std::bind_front(&appended_files::append, &outputs));
  outputs.publish();
}

} // namespace

int gen_command(std::span<const std::string> words) {
  flag_set flags("Options");
  add_format_flag(flags)
      .value("count", "N", "make N records")
      .value("size", "SIZE", "make as many whole records as fit in SIZE")
      .value("dist", "D",
             "uniform (the default), permutation, binary, range-n, range-sqrt, sorted, reversed, "
             "equal or zipf")
      .value("seed", "N", "the same seed gives the same data (default 0)")
      .value("key,k", "KEY",
             "records: put the distribution's values here, as OFFSET:TYPE; repeatable")
      .value("style", "S",
             ("lines: one of " + line_style::names() + " (default csv); gensort: ascii").c_str())
      .flag("zero-terminated,z", "lines: end with NUL, not newline")
      .value("output,o", "FILE",
             "write to FILE, not standard output; repeat it to write parts of equal size")
      .flag("quiet,q", nullptr);
  add_output_compression_flag(flags);
  const arguments given(words, flags);
  if (given.print_help("Usage: squaresort gen [--format F] (--count N | --size SIZE) "
                       "[OPTION...]\n\nMakes test data, reproducibly.\n",
                       "  squaresort gen --format u64 --size 4GiB -o data.u64\n"
                       "  squaresort gen --format csv --count 1000000 -o sales.csv.gz\n"
                       "  squaresort gen --format record:64 --key 8:u32 --count 1000000 --dist "
                       "zipf -o data.rec\n")) {
    return success;
  }
  if (!given.operands().empty())
    throw usage_error("gen takes no input, but got " + quote(given.operands().front()) +
                      "; name the output with -o");
  file_job job = job_from_order_flags(given);
  job.outputs = given.outputs();
  job.on_temporary_file = remove_on_signal;
  job.format = format_name({.inputs = job.outputs, .format = job.format});
  if (job.format == "parquet") throw usage_error("test data is not made as Parquet", {{"format"}});
  const data_format format(std::move(job));
  if (given.has("count") == given.has("size")) throw usage_error("give either --count or --size");
  const line_style& style = line_style::named(given.one("style").value_or("csv"));
  if (given.has("style") && !format.takes_style(style.name))
    throw usage_error("--style applies only to --format lines, and 'ascii' also to gensort");
  const std::uint64_t count = given.count("count", parse_size(given.one("size").value_or("0B")) /
                                                       generator::record_bytes(format, style));
  const generator data(format, {count, parse_distribution(given.one("dist").value_or("uniform")),
                                given.count("seed", 0), style});

  write_parts(data, format);
  return success;
}

} // namespace squaresort::cli
