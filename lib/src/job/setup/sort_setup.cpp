#include "job/setup/sort_setup.hpp"

#include "engine/input/merge.hpp"
#include "engine/plan/forecast.hpp"
#include "io/scratch/private_disk.hpp"
#include "job/input/input_tracks.hpp"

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

sort_setup::sort_setup(const file_job& wanted, file_format& files, const options& settings,
                       input_state state)
    : job(checked(&wanted, files, settings)), format(files), merges(state == input_state::sorted),
      calls(system_calls::of(settings.environment)), budget(job, settings),
      devices(std::make_shared<device_set>(calls, job.disk_type)),
      inputs(*devices, required_inputs(job), files, budget.reading()), outputs(calls, job),
      layout(*devices, job, inputs, outputs.folders()),
      disks(choose_job_disks(*devices, job, outputs.folders())), compressors(job.outputs.size()) {
  if (inputs.has_pipe() && job.checkpoint.empty()) {
    check_space(calls, disks, needs_beside(0)); // Its writer may take hours to begin.
    inputs.look_at_pipes(merges ? most_open_inputs() : 1, budget.engine.stop_token);
  }
  budget.cover_conversions(inputs, job, state);
  inputs.allowance.limits = budget.reading();
  compressors = make_compressors(format.codecs, job.outputs, budget.conversions.most_encoders);
}

std::size_t sort_setup::most_open_inputs() const {
  return std::min(budget.conversions.most_lanes,
                  count_open_inputs(inputs, 2 * outputs.num_parts() + disks.size()));
}

sort_plan sort_setup::plan() const {
  plan_request request =
      layout.spread(budget.request(format.layout(), inputs.guessed_size(), disks),
                    budget.engine.shape, merges ? 1 : budget.conversions.most_lanes);
  if (merges) {
    request.sorted_inputs = inputs.entries().size();
    request.most_open_inputs = most_open_inputs();
    if (const auto stated = inputs.stated_size()) {
      request.input_bytes = stated;
      request.size_is_guessed = false;
    }
  }
  return make_plan(request);
}

space_needs sort_setup::needs(const sort_plan& plan) const {
  // What a limit leaves for scratch depends on the records.
  if (job.limit || (merges && merges_directly(plan))) return needs_beside(0);
  if (merges) return needs_beside(inputs.least_file_bytes());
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

disk_list sort_setup::open_disks() const { return make_private_disks(calls, disks); }

std::unique_ptr<sort_context> sort_setup::make_context(disk_list opened) const {
  auto context =
      std::make_unique<sort_context>(*format.order, budget.engine, std::move(opened), devices);
  context->unique = job.unique;
  context->limit = job.limit;
  context->max_line_bytes = budget.reading().max_record_bytes + format.added_bytes;
  // The file system takes its time to free scratch. This way the work hides it.
  context->after_last_pass = consumed_scratch::discard_lazily;
  if (std::ranges::none_of(disks,
                           [](const scratch_disk& each) { return each.cap_bytes != UINT64_MAX; }))
    context->reusable_bytes = std::min<std::uint64_t>(gib, context->space->capacity_bytes() / 64);
  return context;
}

} // namespace squaresort::detail
