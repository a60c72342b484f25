#include "bench/isolation.hpp"
#include "bench/workload.hpp"
#include "formats/input_tracks.hpp"
#include "io/file_writer.hpp"
#include "job/tally.hpp"
#include "squaresort/commands.hpp"
#include "support/machine.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>
#include <squaresort/files.hpp>

#include <fmt/core.h>

#include <fcntl.h>
#include <unistd.h>

namespace squaresort::bench {
namespace {

using namespace detail;

using path_list = std::vector<std::string>;

/// Writes the data to files that have no names and are not cached, and counts it.
std::deque<file> write_inputs(const trial& run, tally_counter& counter) {
  device_set devices(system_calls::real());
  std::deque<file> inputs;
  std::deque<file_writer> writers;
  for (const std::filesystem::path& folder : run.input_folders) {
    inputs.push_back(file::nameless(system_calls::real(), folder, "the benchmark's input"));
    writers.emplace_back(inputs.back(), file_writer::settings{16 * mib / run.input_folders.size(),
                                                              devices.of(folder)});
  }
  run.data.run(std::min(run.settings.config.settings.threads, usable_cpus()), inputs.size(),
               [&](std::size_t part, std::string_view bytes) {
                 counter.add(bytes);
                 writers[part].append(bytes);
               });
  for (file_writer& each : writers) each.close();
  for (const file& each : inputs) {
    each.sync();
    ::posix_fadvise(each.fd(), 0, 0, POSIX_FADV_DONTNEED);
  }
  return inputs;
}

/// Measures `sort(inputs, outputs)` until the output is synced, and verifies order and multiset.
void run_on_files(trial& run, const std::function<void(const path_list&, const path_list&)>& sort) {
  const auto order = run.format.for_comparing();
  tally_counter before(*order, {.check_order = false}, 1);
  const std::deque<file> files = write_inputs(run, before);
  path_list inputs;
  for (const file& each : files)
    inputs.push_back(fmt::format("/proc/{}/fd/{}", ::getpid(), each.fd()));
  path_list outputs;
  for (const std::filesystem::path& folder : run.output_folders)
    outputs.push_back(output_path(folder, ::getpid()));

  run.measure([&] {
    sort(inputs, outputs);
    for (const std::string& output : outputs)
      file::open(system_calls::real(), output, O_RDONLY, quote(output)).sync();
  });

  device_set devices(system_calls::real());
  input_set written(devices, outputs, *run.format.files);
  input_tracks sorted(written, {1, true, 0});
  tally_counter after(*order, {}, usable_cpus());
  after.add(sorted.tracks());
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
    run_on_files(run, [&](const path_list& inputs, const path_list& outputs) {
      file_job job = run.format.job;
      job.inputs = inputs;
      job.outputs = outputs;
      job.disks = run.disks;
      job.whole_process = true;
      if (id == "checkpoint") job.checkpoint = outputs.front() + checkpoint_suffix;
      options settings = run.settings.config.settings;
      settings.shape = id == "square" ? shape::square : shape::fitted;
      sort_files(job, settings);
    });
  };
  return {id, name, contender::role::ours, {sort}};
}

void gnu_sort(trial& run) {
  run_on_files(run, [&](const path_list& inputs, const path_list& outputs) {
    std::vector<std::string> words = gnu_words(run, inputs.front(), outputs.front());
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
