#include <squaresort/files.hpp>

#include "config/config_file.hpp"
#include "engine/context.hpp"
#include "formats/raw/raw_format.hpp"
#include "job/file_jobs.hpp"
#include "support/host_exception.hpp"

namespace squaresort {
namespace {

/// Any record may sort first. So an input that should be sorted, but looks like a container, is
/// refused only if `work` finds fault with it.
template <class Work>
auto on_sorted_inputs(const file_job& job, detail::file_format& format, Work work) {
  format.review->begin_check(job);
  try {
    return work();
  } catch (const usage_error&) {
    format.review->refuse_suspect();
    throw;
  }
}

check_result check_or_refuse(const file_job& job, detail::file_format& format,
                             const options& settings) {
  check_result result =
      on_sorted_inputs(job, format, [&] { return detail::check_files(job, format, settings); });
  if (!result.sorted) format.review->refuse_suspect();
  return result;
}

report merge_or_refuse(const file_job& job, detail::file_format& format, const options& settings) {
  return on_sorted_inputs(job, format, [&] { return detail::merge_files(job, format, settings); });
}

/// A resumed job can go straight to its place only among bare records.
detail::format_context context_of(const file_job& job, const options& settings) {
  return {.seed = settings.seed, .prefers_bare_records = !job.checkpoint.empty()};
}

/// `job`, on the disks of `settings` if it names none.
file_job with_disks(file_job job, const options& settings) {
  if (job.disks.empty()) job.disks = settings.disks;
  return job;
}

/// Runs `work(job, format, settings)` on records of a C++ type.
template <class Work>
auto on_typed_records(const file_job& given, const detail::typed_records& records,
                      const options& settings, Work work) {
  const file_job job = with_disks(given, settings);
  try {
    return work(job, *detail::make_typed_format(job, records, settings.guess_keys), settings);
  } catch (const detail::host_exception& thrown) {
    thrown.failure()->rethrow(*thrown.failure());
    throw;
  }
}

} // namespace

report sort_files(const file_job& job, const options& settings) {
  const file_job sort = with_disks(job, settings);
  return detail::sort_files(sort, *detail::make_format(sort, context_of(sort, settings)), settings);
}

report merge_files(const file_job& job, const options& settings) {
  // A stable order accepts all that `check_files` does. For lines it is another order.
  file_job merge = with_disks(job, settings);
  merge.stable = job.stable || detail::format_name(job) != "lines";
  return merge_or_refuse(merge, *detail::make_format(merge, context_of(merge, settings)), settings);
}

check_result check_files(const file_job& job, const options& settings) {
  return check_or_refuse(job, *detail::make_format(job, context_of(job, settings)), settings);
}

plan_result plan_files(const file_job& job, const options& settings) {
  const file_job plan = with_disks(job, settings);
  return detail::plan_files(plan, *detail::make_format(plan, context_of(plan, settings)), settings);
}

report detail::merge_typed_files(const file_job& job, const typed_records& records,
                                 const options& settings) {
  return on_typed_records(job, records, settings, merge_or_refuse);
}

report detail::sort_typed_files(const file_job& job, const typed_records& records,
                                const options& settings) {
  return on_typed_records(job, records, settings, detail::sort_files);
}

check_result detail::check_typed_files(const file_job& job, const typed_records& records,
                                       const options& settings) {
  return on_typed_records(job, records, settings, check_or_refuse);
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
