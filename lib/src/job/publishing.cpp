#include "job/publishing.hpp"

#include <algorithm>
#include <tuple>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

const std::string& only_output(const file_job& job) {
  if (job.outputs.empty() || job.outputs.front().empty())
    throw usage_error("no output is named; \"-\" is standard output", {{"output"}});
  return job.outputs.front();
}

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

job_outputs::job_outputs(system_calls& calls, const file_job& job)
    : calls_(calls), job_(job), result_(calls, only_output(job)) {
  if (!job.stats.empty() && clashes(stats_.emplace(calls, job.stats), result_, job)) {
    throw usage_error("the report needs a file of its own, apart from the input and the output",
                      {{"stats"}});
  }
}

void job_outputs::announce(const output_file& opened) const {
  if (!opened.temporary().empty() && job_.on_temporary_file)
    job_.on_temporary_file(opened.temporary());
}

const file& job_outputs::open(const std::stop_token& stop) {
  const file& opened = result_.open(stop);
  announce(result_);
  if (result_.is_stream() && job_.on_output_stream) job_.on_output_stream(opened.fd());
  return opened;
}

const file& job_outputs::open_shared() {
  const file& opened = result_.open_named(result_.unused_name(), false);
  announce(result_);
  return opened;
}

void job_outputs::write_stats(std::string_view json) {
  if (!stats_) return;
  const file& opened = stats_->open();
  announce(*stats_);
  opened.write(json);
  stats_->finish(json.size());
}

void job_outputs::publish(const input_set* inputs) {
  // As late as can be, since the result may replace an input that has grown meanwhile.
  if (inputs != nullptr) inputs->check_unchanged();
  if (stats_) stats_->publish(); // First, because nothing may fail once the old output is gone.
  if (inputs != nullptr) result_.publish();
  else sync_folder(calls_, result_.folder());
}

} // namespace squaresort::detail
