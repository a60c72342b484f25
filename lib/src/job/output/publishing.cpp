#include "job/output/publishing.hpp"

#include <algorithm>
#include <tuple>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

bool clashes(const output_file& stats, const output_file& result, const file_job& job) {
  const auto is_target = [&](const fs::path& other) {
    std::error_code ignored;
    return !other.empty() && fs::weakly_canonical(fs::absolute(other), ignored) ==
                                 fs::weakly_canonical(fs::absolute(stats.target()), ignored);
  };
  // Streams have many names. A terminal or /dev/null may take both.
  const auto identity = [](const output_file& stream) {
    struct stat status{};
    ::stat(stream.target().empty() ? "/dev/stdout" : stream.target().c_str(), &status);
    return std::tuple(!S_ISCHR(status.st_mode), status.st_dev, status.st_ino);
  };
  if (stats.is_stream()) return std::get<0>(identity(stats)) && identity(stats) == identity(result);
  return is_target(result.target()) || std::ranges::any_of(job.inputs, is_target);
}

} // namespace

job_outputs::job_outputs(system_calls& calls, const file_job& job) : calls_(calls), job_(job) {
  if (job.outputs.empty() || std::ranges::count(job.outputs, "") > 0)
    throw usage_error("no output is named; \"-\" is standard output", {{"output"}});
  for (const std::string& path : job.outputs) parts_.emplace_back(calls, path);
  if (job.stats.empty()) return;
  const output_file& stats = stats_.emplace(calls, job.stats);
  if (std::ranges::any_of(parts_,
                          [&](const output_file& each) { return clashes(stats, each, job); })) {
    throw usage_error("the report needs a file of its own, apart from the input and the output",
                      {{"stats"}});
  }
}

void job_outputs::announce(const output_file& opened) const {
  if (!opened.temporary().empty() && job_.on_temporary_file)
    job_.on_temporary_file(opened.temporary());
}

std::vector<fs::path> job_outputs::folders() const {
  std::vector<fs::path> each(parts_.size());
  std::ranges::transform(parts_, each.begin(), &output_file::folder);
  return each;
}

const file& job_outputs::open(std::size_t index, const std::stop_token& stop) {
  const file& opened = part(index).open(stop);
  announce(part(index));
  if (part(index).is_stream() && job_.on_output_stream) job_.on_output_stream(opened.fd());
  return opened;
}

void job_outputs::write_stats(std::string_view json) {
  if (!stats_) return;
  const file& opened = stats_->open();
  announce(*stats_);
  opened.write(json);
  stats_->finish(json.size());
}

void job_outputs::publish(const input_set& inputs, const std::vector<bool>& renamed) {
  // As late as can be, since the result may replace an input that has grown meanwhile.
  inputs.check_unchanged();
  if (stats_) stats_->publish(); // First, because nothing may fail once the old output is gone.
  std::vector<output_file*> waiting;
  for (std::size_t index = 0; index < parts_.size(); ++index) {
    if (!renamed.empty() && renamed[index]) sync_folder(calls_, part(index).folder());
    else waiting.push_back(&part(index));
  }
  output_file::publish_together(waiting);
}

} // namespace squaresort::detail
