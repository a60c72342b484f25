#include "bench/file_trial.hpp"
#include "bench/isolation.hpp"

#include <squaresort/files.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

namespace squaresort::bench {
namespace {

using namespace detail;

/// The same bytes in the format that has least to do with them.
file_job as_plain_records(const cli::data_format& format) {
  return {.format = format.is_text() ? "lines" : "f64", .as_is = true};
}

contender ours(const char* id, const char* name) {
  const auto sort = [id = std::string_view(id)](trial& run) {
    run_on_files(run, id == "plain" ? as_plain_records(run.format) : run.format.job,
                 [&](file_job job) {
                   job.disks = run.disks;
                   job.whole_process = true;
                   if (id == "checkpoint") job.checkpoint = job.outputs.front() + checkpoint_suffix;
                   options settings = run.settings.config.settings;
                   settings.shape = id == "square" ? shape::square : shape::fitted;
                   job.limit = run.work.limit;
                   if (run.work.sorted_inputs != 0) merge_files(job, settings);
                   else sort_files(job, settings);
                 });
  };
  return {id, name, contender::role::ours, {sort}};
}

/// It spells the order as we do, and gets one merge pass.
void gnu_sort(trial& run) {
  run_on_files(run, run.format.job, [&](const file_job& job) {
    std::vector<std::string> words{
        "env",
        "LC_ALL=C",
        "sort",
        "--batch-size=256",
        fmt::format("-S{}K", run.work.memory / kib),
        fmt::format("--parallel={}", run.settings.config.settings.threads)};
    for (const scratch_disk& each : run.disks) words.insert(words.end(), {"-T", each.folder});
    words.insert(words.end(), run.work.format_words.begin() + 2, run.work.format_words.end());
    words.insert(words.end(), job.inputs.begin(), job.inputs.end());
    if (run.work.sorted_inputs != 0) words.emplace_back("-m");
    if (run.work.limit) {
      words.insert(words.begin(),
                   {"sh", "-c", fmt::format(R"("$@" | head -n {} >"$0")", *run.work.limit),
                    job.outputs.front()});
    } else {
      words.insert(words.end(), {"-o", job.outputs.front()});
    }
    run_program(words);
  });
}

/// Paths reach the script as variables, so that it cannot take them for code.
contender outside(const outside_command& command) {
  const auto sort = [script = command.script](trial& run) {
    const std::vector<std::string>& words = run.work.format_words;
    const std::string scratch =
        output_path(run.disks.front().folder, ::getpid()).native() + scratch_suffix;
    std::filesystem::create_directory(scratch);
    int status = 0;
    const auto start = [&](const file_job& job) {
      status = run_program(
          {"env", "LC_ALL=C", "INPUT=" + job.inputs.front(), "OUTPUT=" + job.outputs.front(),
           "SCRATCH=" + scratch, fmt::format("MEMORY_MIB={}", run.work.memory / mib),
           fmt::format("THREADS={}", run.settings.config.settings.threads), "FORMAT=" + words.at(1),
           fmt::format("ORDER={}", fmt::join(words.begin() + 2, words.end(), " ")),
           "CODEC=" + run.work.codec, "bash", "-e", "-o", "pipefail", "-c", script},
          outside_command::declined_status);
    };
    run_on_files(run, run.format.job, start, [&](const trial& done, const file_job& job) {
      return status == 0 && is_right_result(done, job);
    });
    run.result.declined = status != 0;
  };
  return {"command", command.name, contender::role::peer, {sort}};
}

} // namespace

void add_file_contenders(const workload& work, std::vector<contender>& contenders) {
  const cli::data_format format = work.format();
  contenders.push_back(ours("fitted", "squaresort"));
  if (work.sorted_inputs == 0 && !work.limit)
    contenders.push_back(ours("square", "squaresort, square shape"));
  contenders.push_back(ours("checkpoint", "squaresort --checkpoint"));
  if (!format.is_lines() && !is_raw_format(format.name))
    contenders.push_back(
        ours("plain", format.is_text() ? "squaresort, as lines" : "squaresort, as f64"));
  if (format.is_lines() && work.codec.empty())
    contenders.push_back({"gnu", "GNU sort", contender::role::peer, {gnu_sort}});
  if (work.sorted_inputs == 0 && work.array.copies == 1) contenders.push_back(plain_copies());
  for (const outside_command& each : work.commands) contenders.push_back(outside(each));
}

} // namespace squaresort::bench
