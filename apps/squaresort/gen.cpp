#include "common/generator.hpp"
#include "common/process.hpp"
#include "io/files/file_writer.hpp"
#include "io/files/output_file.hpp"
#include "job/setup/preflight.hpp"
#include "squaresort/commands.hpp"
#include "support/machine.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

namespace squaresort::cli {

namespace {

using namespace detail;

void write_parts(const generator& data, const data_format& format) {
  const std::vector<std::string>& paths = format.job.outputs;
  const std::size_t count = paths.size();
  const unsigned threads = std::min(usable_cpus(), 16U);
  const auto encoders = make_compressors(format.files->codecs, paths, threads);
  const auto size_of = [&](std::size_t part) {
    return encoders[part] ? 0 : data.part_start(part + 1, count) - data.part_start(part, count);
  };
  check_settings(format.job, *format.files, {});
  std::deque<output_file> outputs;
  for (const std::string& path : paths) {
    if (outputs.emplace_back(system_calls::real(), path).is_stream() && count > 1)
      throw usage_error("gen writes parts only to regular files, and " + outputs.back().name() +
                        " is none");
  }

  device_set devices(system_calls::real());
  std::deque<file_writer> writers;
  std::vector<output_file*> finished;
  for (output_file& output : outputs) {
    const file& target = output.open();
    remove_on_signal(output.temporary());
    if (!output.is_stream() && !target.reserve(0, size_of(writers.size())))
      throw io_error(output.name() + " needs " + format_size(size_of(writers.size())), ENOSPC);
    writers.emplace_back(
        target, file_writer::settings{std::clamp(64 * mib / count, mib, 16 * mib),
                                      output.is_stream() ? nullptr : devices.of(output.folder())});
    finished.push_back(&output);
  }
  data.make_files(threads, encoders, [&](std::size_t part, std::string_view records) {
    writers[part].append(records);
  });
  for (file_writer& writer : writers) writer.close();
  wait_side_by_side(count,
                    [&](std::size_t part) { outputs[part].finish(writers[part].position()); });
  output_file::publish_together(finished);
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
      .value("style", "S", ("lines: one of " + line_style::names() + " (default csv)").c_str())
      .flag("zero-terminated,z", "lines: end with NUL, not newline")
      .value("output,o", "FILE",
             "write to FILE, not standard output; repeat it to write parts of equal size")
      .flag("quiet,q", nullptr);
  add_output_compression_flag(flags);
  const arguments given(words, flags);
  if (given.print_help("Usage: squaresort gen --format F (--count N | --size SIZE) "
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
  job.format = format_name({.inputs = job.outputs, .format = job.format});
  const data_format format(std::move(job));
  if (given.has("count") == given.has("size")) throw usage_error("give either --count or --size");
  if (given.has("style") && !format.is_lines())
    throw usage_error("--style applies only to --format lines");
  const line_style& style = line_style::named(given.one("style").value_or("csv"));
  const std::uint64_t count = given.count("count", parse_size(given.one("size").value_or("0B")) /
                                                       generator::record_bytes(format, style));
  const generator data(format, {count, parse_distribution(given.one("dist").value_or("uniform")),
                                given.count("seed", 0), style});

  write_parts(data, format);
  return success;
}

} // namespace squaresort::cli
