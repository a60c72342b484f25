#include <squaresort/files.hpp>

#include "config/config_file.hpp"
#include "io/files/output_place.hpp"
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
    const detail::format_context context = detail::context_of(job, settings);
    return work(job, *detail::make_format(job, records, settings.guess_keys, context), settings);
  } catch (const detail::host_exception& thrown) {
    thrown.failure()->rethrow(*thrown.failure());
    throw;
  }
}

template <class Result>
using job_work = Result (*)(const file_job&, detail::file_format&, const options&);

template <class Result>
Result on_named_format(const file_job& given, const options& settings, job_work<Result> work) {
  // A job may name very many files, so it is copied only if it has to change.
  if (given.count && !given.unique) return on_named_format(detail::in_full(given), settings, work);
  // A plan is for a new job, and must not wait for the checkpoint of one that is running.
  const detail::format_context context =
      std::is_same_v<Result, plan_result> ? detail::context_of(detail::rule_set::current, settings)
                                          : detail::context_of(given, settings);
  return work(given, *detail::make_format(given, context), settings);
}

/// Whether it has read no pipe, and nothing of a failed run outlasts that.
bool can_start_again(const file_job& job) {
  const auto is_file = [](const std::string& path) {
    return path != "-" && detail::input_file(detail::system_calls::real(), path).stamp;
  };
  const auto is_stream = [](const std::string& path) {
    return detail::output_place(path).is_stream;
  };
  return job.checkpoint.empty() && std::ranges::all_of(job.inputs, is_file) &&
         std::ranges::all_of(job.against, is_file) && std::ranges::none_of(job.outputs, is_stream);
}

/// The first rows of a sorted file are no fair sample: in a column of text, digits come first. So
/// a job that has trusted them, and then meets a fault, surveys all rows and starts again.
template <class Result>
Result on_sorted_files(const file_job& given, const options& settings, job_work<Result> work) {
  if (given.count && !given.unique) return on_sorted_files(detail::in_full(given), settings, work);
  detail::format_context context = detail::context_of(given, settings);
  const std::unique_ptr<detail::file_format> format = detail::make_format(given, context);
  try {
    return work(given, *format, settings);
  } catch (const usage_error& fault) {
    const bool is_about_notation = std::ranges::any_of(fault.about(), [](const setting& each) {
      return each.name == "decimal" || each.name == "date-format";
    });
    if (!format->has_unproven_types() && !is_about_notation) throw;
    if (!can_start_again(given)) {
      if (!fault.about().empty()) throw;
      throw usage_error(std::string(fault.what()) +
                            "; the keys' types were inferred from the first rows, so if the inputs "
                            "are sorted as text, write COLUMN:text",
                        {{"key"}});
    }
  }
  context.surveys_all_rows = true;
  return work(given, *detail::make_format(given, context), settings);
}

} // namespace

detail::format_context detail::context_of(rule_set rules, const options& settings) {
  return {.seed = settings.seed,
          .prefers_bare_records = rules == rule_set::release_0_2,
          .rules = rules};
}

detail::format_context detail::context_of(const file_job& job, const options& settings) {
  return context_of(checkpoint::rules_in(system_calls::of(settings.environment), job.checkpoint),
                    settings);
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
  return on_named_format<report>(job, settings, detail::sort_files);
}

report merge_files(const file_job& job, const options& settings) {
  return on_sorted_files<report>(detail::as_merge(job), settings, detail::merge_files);
}

check_result check_files(const file_job& job, const options& settings) {
  return on_sorted_files<check_result>(job, settings, detail::check_files);
}

plan_result plan_files(const file_job& job, const options& settings) {
  return on_named_format<plan_result>(job, settings, detail::plan_files);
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
