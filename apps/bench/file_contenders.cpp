#include "bench/isolation.hpp"
#include "bench/workload.hpp"
#include "formats/input_sequence.hpp"
#include "io/file_writer.hpp"
#include "job/tally.hpp"
#include "squaresort/commands.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <squaresort/files.hpp>
#include <unistd.h>

namespace squaresort::bench {
namespace {

using namespace detail;

/// Writes the data to a file that is not cached, measures `sort(input, output)` until the output
/// is synced, and verifies order and multiset.
void run_on_files(trial& run,
                  const std::function<void(const std::string&, const std::string&)>& sort) {
  const unsigned threads = run.settings.config.settings.threads;
  const auto order = run.format.for_comparing();
  detail::tally_counter before(*order, {.check_order = false}, threads);
  const file input =
      file::nameless(system_calls::real(), run.disks.front().folder, "the benchmark's input");
  {
    file_writer writer(input, true, 16 * mib);
    run.data.run(threads, [&](std::string_view bytes) {
      before.add(bytes);
      writer.append(bytes);
    });
    writer.close();
  }
  input.sync();
  ::posix_fadvise(input.fd(), 0, 0, POSIX_FADV_DONTNEED);

  const std::string output = output_path(run.disks.front().folder, ::getpid());
  run.measure([&] {
    sort(fmt::format("/proc/{}/fd/{}", ::getpid(), input.fd()), output);
    file::open(system_calls::real(), output, O_RDONLY, quote(output)).sync();
  });

  input_set written(system_calls::real(), {output}, *run.format.files);
  input_sequence sorted(written);
  detail::tally_counter after(*order, {}, threads);
  after.add(sorted);
  run.result.correct =
      !after.result().first_disorder && after.result().same_records(before.result());
}

/// GNU sort spells the order as we do.
std::vector<std::string> gnu_words(const trial& run, const std::string& input,
                                   const std::string& output) {
  std::vector<std::string> words{
      input, "-o", output, fmt::format("-S{}K", run.work.memory / kib),
      fmt::format("--parallel={}", run.settings.config.settings.threads)};
  for (const scratch_disk& each : run.disks) words.insert(words.end(), {"-T", each.folder});
  words.insert(words.end(), run.work.format_words.begin() + 2, run.work.format_words.end());
  return words;
}

contender ours(const char* id, const char* name) {
  const auto sort = [id = std::string_view(id)](trial& run) {
    run_on_files(run, [&](const std::string& input, const std::string& output) {
      file_job job = run.format.job;
      job.inputs = {input};
      job.outputs = {output};
      job.disks = run.disks;
      job.whole_process = true;
      if (id == "checkpoint") job.checkpoint = output + checkpoint_suffix;
      options settings = run.settings.config.settings;
      settings.shape = id == "square" ? shape::square : shape::fitted;
      sort_files(job, settings);
    });
  };
  return {id, name, contender::role::ours, {sort}};
}

void gnu_sort(trial& run) {
  run_on_files(run, [&](const std::string& input, const std::string& output) {
    std::vector<std::string> words = gnu_words(run, input, output);
    words.insert(words.begin(), {"env", "LC_ALL=C", "sort", "--batch-size=256"}); // One merge pass.
    run_program(words);
  });
}

} // namespace

void add_file_contenders(const workload& work, std::vector<contender>& contenders) {
  contenders.push_back(ours("fitted", "squaresort"));
  contenders.push_back(ours("square", "squaresort, square shape"));
  contenders.push_back(ours("checkpoint", "squaresort --checkpoint"));
  if (work.format().is_lines())
    contenders.push_back({"gnu", "GNU sort", contender::role::peer, {gnu_sort}});
}

} // namespace squaresort::bench
