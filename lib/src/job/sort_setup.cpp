#include "job/sort_setup.hpp"

#include "engine/forecast.hpp"
#include "stxxl/private_disk.hpp"

namespace squaresort::detail {
namespace {

const file_job& checked(const file_job* job, const file_format& format, const options& settings) {
  check_settings(*job, format, settings);
  return *job;
}

} // namespace

const std::vector<std::string>& required_inputs(const file_job& job) {
  if (job.inputs.empty()) throw usage_error("no input is named; \"-\" is standard input");
  return job.inputs;
}

sort_setup::sort_setup(const file_job& wanted, file_format& files, const options& settings)
    : job(checked(&wanted, files, settings)), format(files),
      calls(system_calls::of(settings.environment)), budget(job, settings),
      devices(std::make_shared<device_set>(calls, job.disk_type)),
      inputs(*devices, required_inputs(job), files, budget.conversions.reading),
      outputs(calls, job), layout(*devices, job, inputs, outputs.folders()),
      disks(choose_job_disks(*devices, job, outputs.folders())), compressors(job.outputs.size()) {
  if (inputs.has_pipe() && job.checkpoint.empty()) {
    check_space(calls, disks, needs_beside(0)); // Its writer may take hours to begin.
    inputs.look_at_first_pipe(budget.engine.stop_token);
  }
  budget.cover_conversions(inputs, job);
  inputs.allowance.limits = budget.conversions.reading;
  compressors = make_compressors(format.codecs, job.outputs, budget.conversions.most_encoders);
}

space_needs sort_setup::needs(const sort_plan& plan) const {
  const std::uint64_t forecast_bytes = make_forecast(plan, budget.engine.shape).scratch_bytes;
  // A guess is no reason to refuse a job.
  return needs_beside(inputs.size() ? forecast_bytes
                                    : std::min(forecast_bytes, inputs.least_file_bytes()));
}

space_needs sort_setup::needs_beside(std::uint64_t scratch_bytes) const {
  space_needs needed{scratch_bytes};
  for (std::size_t index = 0; index < outputs.num_parts(); ++index) {
    const output_file& part = outputs.parts()[index];
    if (!part.is_stream()) needed.outputs.push_back({part.target(), part_bytes(index)});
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
  context->max_line_bytes = budget.conversions.reading.max_record_bytes;
  // The file system takes its time to free scratch. This way the work hides it.
  context->after_last_pass = consumed_scratch::discard_lazily;
  return context;
}

} // namespace squaresort::detail
