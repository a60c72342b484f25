#include <squaresort/files.hpp>

#include "config/config_file.hpp"
#include "engine/context.hpp"
#include "formats/raw_format.hpp"
#include "job/file_jobs.hpp"

namespace squaresort {
namespace {

/// An input that looks like a container passes if it is in order, and is refused otherwise.
check_result check_or_refuse(const file_job& job, detail::file_format& format,
                             const options& settings) {
  format.review->begin_check(job);
  check_result result;
  try {
    result = detail::check_files(job, format, settings);
  } catch (const usage_error&) {
    format.review->refuse_suspect();
    throw;
  }
  if (!result.sorted) format.review->refuse_suspect();
  return result;
}

} // namespace

report sort_files(const file_job& job, const options& settings) {
  return detail::sort_files(job, *detail::make_format(job), settings);
}

check_result check_files(const file_job& job, const options& settings) {
  return check_or_refuse(job, *detail::make_format(job), settings);
}

plan_result plan_files(const file_job& job, const options& settings) {
  return detail::plan_files(job, *detail::make_format(job), settings);
}

report detail::sort_typed_files(const file_job& job, const typed_records& records,
                                const options& settings) {
  return sort_files(job, *make_typed_format(job, records), settings);
}

check_result detail::check_typed_files(const file_job& job, const typed_records& records,
                                       const options& settings) {
  return check_or_refuse(job, *make_typed_format(job, records), settings);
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
