#include <squaresort/files.hpp>

#include "config/config_file.hpp"
#include "job/checkpoint/checkpoint.hpp"
#include "job/file_jobs.hpp"
#include "support/host_exception.hpp"

namespace squaresort {
namespace {

/// Runs `work(job, format, settings)` on records of a C++ type.
template <class Work>
auto on_typed_records(const file_job& job, const detail::typed_records& records,
                      const options& settings, Work work) {
  try {
    return work(job, *detail::make_format(job, records, settings), settings);
  } catch (const detail::host_exception& thrown) {
    thrown.failure()->rethrow(*thrown.failure());
    throw;
  }
}

template <class Result>
Result on_named_format(const file_job& given, const options& settings,
                       Result (*work)(const file_job&, detail::file_format&, const options&)) {
  // A job may name very many files, so it is copied only if it has to change.
  if (given.count && !given.unique) return on_named_format(detail::in_full(given), settings, work);
  return work(given, *detail::make_format(given, detail::context_of(given, settings)), settings);
}

} // namespace

detail::format_context detail::context_of(const file_job& job, const options& settings) {
  const bool is_old = checkpoint::has_old_rules(job.checkpoint);
  return {.seed = settings.seed,
          .prefers_bare_records = is_old,
          .rules = is_old ? rule_set::release_0_2 : rule_set::current};
}

file_job detail::in_full(file_job job) {
  job.unique = job.unique || job.count;
  return job;
}

file_job detail::as_merge(file_job job) {
  // A stable order accepts all that `check_files` does. For lines it is another order.
  job.stable = job.stable || format_name(job) != "lines";
  return job;
}

bool detail::would_resume(const file_job& job) { return checkpoint::is_in(job.checkpoint); }

report sort_files(const file_job& job, const options& settings) {
  return on_named_format(job, settings, detail::sort_files);
}

report merge_files(const file_job& job, const options& settings) {
  return on_named_format(detail::as_merge(job), settings, detail::merge_files);
}

check_result check_files(const file_job& job, const options& settings) {
  return on_named_format(job, settings, detail::check_files);
}

plan_result plan_files(const file_job& job, const options& settings) {
  return on_named_format(job, settings, detail::plan_files);
}

report detail::merge_typed_files(const file_job& job, const typed_records& records,
                                 const options& settings) {
  return on_typed_records(job, records, settings, detail::merge_files);
}

report detail::sort_typed_files(const file_job& job, const typed_records& records,
                                const options& settings) {
  return on_typed_records(job, records, settings, detail::sort_files);
}

check_result detail::check_typed_files(const file_job& job, const typed_records& records,
                                       const options& settings) {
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
