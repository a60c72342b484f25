#include "job/sort_setup.hpp"

#include "engine/forecast.hpp"
#include "stxxl/private_disk.hpp"

namespace squaresort::detail {
namespace {

const file_job& checked(const file_job* job, const options& settings) {
  check_settings(*job, settings);
  return *job;
}

} // namespace

const std::vector<std::string>& required_inputs(const file_job& job) {
  if (job.inputs.empty()) throw usage_error("no input is named; \"-\" is standard input");
  return job.inputs;
}

sort_setup::sort_setup(const file_job& wanted, const file_format& files, const options& settings)
    : job(checked(&wanted, settings)), format(files), calls(system_calls::of(settings.environment)),
      budget(job, settings), devices(std::make_shared<device_set>(calls, job.disk_type)),
      inputs(*devices, required_inputs(job), format, budget.max_line_bytes), outputs(calls, job),
      layout(*devices, job, inputs, outputs.folders()),
      disks(choose_job_disks(*devices, job, outputs.folders())) {}

space_needs sort_setup::needs(const sort_plan& plan) const {
  space_needs needed{make_forecast(plan, budget.engine.shape).scratch_bytes};
  for (const output_file& part : outputs.parts()) {
    if (!part.is_stream()) needed.outputs.push_back({part.target(), part_bytes()});
  }
  // The report is written last, so its folder is tried now.
  if (const output_place stats(job.stats); !stats.is_stream)
    needed.outputs.push_back({stats.target, page_bytes});
  needed.disk_is_default = job.disks.empty() && job.checkpoint.empty();
  return needed;
}

void sort_setup::check_room(const space_needs& needed) const {
  check_space(calls, disks, needed);
  warn_of_memory(job, disks, budget.memory_bytes);
  warn_of_new_owner(job);
  format.review->deliver(job, !inputs.has_pipe());
}

disk_list sort_setup::open_disks() const {
  disk_list opened;
  for (const scratch_disk& each : disks) opened.push_back(make_private_disk(calls, each));
  return opened;
}

std::unique_ptr<sort_context> sort_setup::make_context(disk_list opened) const {
  auto context =
      std::make_unique<sort_context>(*format.order, budget.engine, std::move(opened), devices);
  context->unique = job.unique;
  context->max_line_bytes = budget.max_line_bytes;
  // The file system takes its time to free scratch. This way the work hides it.
  context->after_last_pass = consumed_scratch::discard_lazily;
  return context;
}

} // namespace squaresort::detail
