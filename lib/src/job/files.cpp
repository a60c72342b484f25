#include "config/config_file.hpp"
#include "job/checkpoint/checkpoint.hpp"
#include "job/file_jobs.hpp"
#include "support/host_exception.hpp"
#include <squaresort/files.hpp>

namespace squaresort {
namespace {

/// Runs `work(job, format, settings)` on records of a C++ type.
template <class Work>
auto on_typed_records(const file_job& job, const detail::typed_records& records, const options& settings, Work work) {
  try {
    return work(job, *detail::make_format(job, records, settings.guess_keys), settings);
  } catch (const detail::host_exception& thrown) {
    thrown.failure()->rethrow(*thrown.failure());
    throw;
  }
}

std::unique_ptr<detail::file_format> format_of(const file_job& job, const options& settings) {
  return detail::make_format(job, detail::context_of(job, settings));
}

} // namespace

detail::format_context detail::context_of(const file_job& job, const options& settings) {
  const bool is_old = checkpoint::has_old_rules(job.checkpoint);
  return {.seed = settings.seed, .prefers_bare_records = is_old, .has_old_rules = is_old};
}

file_job detail::as_merge(file_job job) {
  // A stable order accepts all that `check_files` does. For lines it is another order.
  job.stable = job.stable || format_name(job) != "lines";
  return job;
}

bool detail::would_resume(const file_job& job) { return checkpoint::is_in(job.checkpoint); }

report sort_files(const file_job& job, const options& settings) { return detail::sort_files(job, *format_of(job, settings), settings); }

report merge_files(const file_job& job, const options& settings) {
  const file_job merge = detail::as_merge(job);
  return detail::merge_files(merge, *format_of(merge, settings), settings);
}

check_result check_files(const file_job& job, const options& settings) { return detail::check_files(job, *format_of(job, settings), settings); }

plan_result plan_files(const file_job& job, const options& settings) { return detail::plan_files(job, *format_of(job, settings), settings); }

report detail::merge_typed_files(const file_job& job, const typed_records& records, const options& settings) {
  return on_typed_records(job, records, settings, detail::merge_files);
}

report detail::sort_typed_files(const file_job& job, const typed_records& records, const options& settings) {
  return on_typed_records(job, records, settings, detail::sort_files);
}

check_result detail::check_typed_files(const file_job& job, const typed_records& records, const options& settings) {
  return on_typed_records(job, records, settings, detail::check_files);
}

options configure(file_job& job, const std::filesystem::path& path) {
  detail::configuration config = detail::read_config(path);
  if (!config.disks.empty()) job.disks = std::move(config.disks);
  job.disk_type = config.disk_type;
  for (const std::string& notice : config.notices) {
    if (job.on_warning) job.on_warning({notice});
  }
  return detail::with_defaults(std::move(config.settings));
}

} // namespace squaresort
