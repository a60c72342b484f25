#include "job/setup/job_setup.hpp"

#include "engine/run.hpp"
#include "formats/format_table.hpp"
#include "formats/order_description.hpp"
#include "job/setup/capabilities.hpp"
#include "job/setup/packed_share.hpp"
#include "job/setup/preflight.hpp"
#include "support/system/machine.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

std::vector<output_place> places_of(const file_job& job, const job_kind& kind) {
  if (!kind.only_plans && (job.outputs.empty() || std::ranges::count(job.outputs, "") > 0))
    throw usage_error("no output is named; \"-\" is standard output", {{"output"}});
  check_outputs(job);
  if (job.outputs.empty()) return {output_place("-")};
  return {job.outputs.begin(), job.outputs.end()};
}

std::shared_ptr<device_set> devices_for(system_calls& calls, const file_job& job,
                                        const std::vector<scratch_disk>& disks) {
  auto devices = std::make_shared<device_set>(calls, job.disk_type);
  for (const scratch_disk& each : disks) {
    if (each.type == disk_type::hdd) devices->note_spinning(each.folder);
  }
  return devices;
}

} // namespace

const std::vector<std::string>& required_inputs(const file_job& job) {
  if (job.inputs.empty()) throw usage_error("no input is named; \"-\" is standard input");
  return job.inputs;
}

job_setup::job_setup(const file_job& wanted, file_format& files, input_review& notes,
                     const options& given, job_kind chosen)
    : job(wanted), format(files), review(notes), kind(chosen), settings(given),
      calls(system_calls::of(settings.environment)), budget(job, settings, kind.state), codecs(job),
      places(places_of(job, kind)), devices(devices_for(calls, job, named_disks())),
      inputs({*devices, format, review, codecs},
             kind.only_plans ? job.inputs : required_inputs(job), budget.reading(),
             [this](const std::string& /*path*/) { return merges(); }),
      layout(*devices, places),
      disks(choose_job_disks(*devices, job, named_disks(), output_folders())) {
  for (const output_place& each : places) output_codecs.push_back(codecs.of_output(each.given));
  // A plan needs no output, and then has standard output.
  const auto is_file = [this](const output_place& each) {
    return !each.is_stream || (kind.only_plans && each.target.empty());
  };
  refuse_impossible(
      {.checkpoint = !job.checkpoint.empty(),
       .ranks = kind.num_ranks > 0,
       .parts = places.size() > 1 && job.part_size == 0,
       .limit = job.limit.has_value(),
       .unique = job.unique,
       .count = job.count,
       .shuffle = job.shuffle,
       .merge = merges(),
       .part_size = job.part_size > 0,
       .whole_groups = keeps_groups()},
      {.source_goes_back = inputs.num_pipes() == 0,
       .sink_places_bytes = std::ranges::all_of(places, is_file),
       .sink_is_stateless = !format.traits().keeps_state,
       .has_columns = geometry_of(settings.shape).has_columns,
       .needs_count_first = format.traits().states_count,
       .takes_a_codec = !format.traits().compresses_itself,
       .has_one_codec = std::ranges::count(output_codecs, output_codecs.front().kind,
                                           &codec_choice::kind) == std::ssize(output_codecs),
       .encodes = compresses()});
  if (merges()) refuse_repeated_pipes(job);
}

std::vector<std::filesystem::path> job_setup::output_folders() const {
  std::vector<std::filesystem::path> folders;
  folders.reserve(places.size());
  for (const output_place& each : places)
    folders.push_back(each.is_stream ? "" : folder_of(each.target));
  return folders;
}

std::vector<setting> job_setup::identity() const {
  std::vector<setting> more = format.identity();
  if (merges()) more.push_back({"merge"});
  if (kind.num_ranks > 0) more.push_back({"ranks", std::to_string(kind.num_ranks)});
  return describe_order(job, format_name(job), std::move(more));
}

std::uint64_t job_setup::most_scratch_file_bytes() const {
  return job.part_size > 0 || places.size() > 1
             ? std::max<std::uint64_t>(file_size_limit(), page_bytes)
             : UINT64_MAX;
}

void job_setup::settle() {
  if (inputs.num_pipes() > 0 && !kind.only_plans) {
    check_space(calls, disks, needs_beside(0)); // Its writer may take hours to begin.
    inputs.look_at_pipes(
        merges() ? most_open_inputs(budget) : 1, settings.stop_token, [this](std::size_t count) {
          const std::size_t window = inputs.allowance.largest_window();
          return window == 0 || count <= affordable_decoders(budget.memory_bytes, window);
        });
  }
  budget.cover_conversions(inputs, output_codecs);
  inputs.allowance.limits = budget.reading();
}

std::size_t job_setup::most_open_inputs(const job_budget& of) const {
  return std::min(of.conversions.most_lanes,
                  count_open_inputs(inputs, 2 * places.size() + disks.size()));
}

sort_plan job_setup::plan(const plan_terms& terms) const {
  job_budget own = budget;
  if (terms.memory_bytes != 0) {
    options other = settings;
    other.memory = terms.memory_bytes;
    (own = job_budget(job, other, kind.state)).cover_conversions(inputs, output_codecs);
  }
  const format_traits traits = format.traits();
  plan_request request = own.request(
      format.layout(), terms.input_bytes ? terms.input_bytes : inputs.guessed_size(), disks);
  request.size_is_guessed = !job.size && !inputs.size();
  request.inherited_frame_bytes = terms.inherited_frame_bytes;
  request.num_parts = splits() ? 1 : places.size();
  request.output_devices = splits() ? 1 : layout.num_output_devices();
  request.unique = job.unique;
  request.counts = job.count;
  request.limit = job.limit;
  request.output_states_size =
      (traits.states_count && !splits()) || (keeps_groups() && job.part_size == 0);
  // A resumed job must give the same bytes, though it may divide its loads in another way.
  request.keep_lanes_apart = traits.ties_differ && (traits.is_always_stable || job.stable ||
                                                    job.unique || request.resumable);
  // The least records are selected into one list, which keeps no lanes apart.
  if (!merges() && geometry_of(settings.shape).has_columns &&
      !(job.limit && request.keep_lanes_apart))
    request.input_lanes = std::min(
        own.conversions.most_lanes,
        count_lanes(inputs, request.num_parts + request.output_devices + request.num_disks));
  if (merges()) {
    request.sorted_inputs = inputs.entries().size();
    request.most_open_inputs = most_open_inputs(own);
    // A pipe may wait for good. Parsers and decoders need cores, and each may hold a long row.
    request.merge_readers = static_cast<unsigned>(inputs.num_pipes()) +
                            (own.conversions.has_readers ? own.engine.threads + 1 : 32);
    if (const auto stated = inputs.stated_size(); stated && !terms.input_bytes) {
      request.input_bytes = stated;
      request.size_is_guessed = false;
    }
  }
  return make_plan(kind.num_ranks > 0 ? for_one_of(kind.num_ranks, request) : request);
}

input_tracks::settings job_setup::track_settings(const sort_plan& plan) const {
  return {plan.lanes, plan.request.keep_lanes_apart,   plan.column_bytes(), merges(),
          nullptr,    format.traits().numbers_records, settings.stop_token};
}

space_needs job_setup::needs(const sort_plan& plan) {
  // What a limit leaves for scratch depends on the records.
  if (job.limit || (merges() && merges_directly(plan))) return needs_beside(0);
  const std::uint64_t forecast_bytes = make_forecast(plan, settings.shape).scratch_bytes;
  // A guess is no reason to refuse a job.
  space_needs needed = needs_beside(
      merges() ? std::min(inputs.least_file_bytes(), plan.request.input_bytes.value_or(UINT64_MAX))
      : inputs.size() ? forecast_bytes
                      : std::min(forecast_bytes, inputs.least_file_bytes()));
  needed.least_scratch_bytes = [this, whole = needed.scratch_bytes]() -> std::uint64_t {
    const bool packs = settings.compress && geometry_of(settings.shape).has_columns;
    if (job.unique || (packs && inputs.num_pipes() > 0)) return 0;
    // Squared, since a column packs better than a sample, the more so the better that does.
    const double share = packs ? packed_share(inputs) : 1;
    return static_cast<std::uint64_t>(static_cast<double>(whole) * share * share);
  };
  return needed;
}

space_needs job_setup::needs_beside(std::uint64_t scratch_bytes) const {
  space_needs needed{scratch_bytes};
  for (std::size_t part = 0; part < places.size(); ++part) {
    if (!places[part].is_stream)
      needed.outputs.push_back(
          {places[part].target, part_bytes(part), job.part_size > 0 ? job.part_size : UINT64_MAX});
  }
  // The report is written last, so its folder is tried now.
  if (const output_place stats(job.stats); !stats.is_stream)
    needed.outputs.push_back({stats.target, page_bytes});
  needed.disk_is_default = named_disks().empty() && job.checkpoint.empty();
  needed.claims_nothing = kind.only_plans;
  return needed;
}

void job_setup::check_room(const space_needs& needed) const {
  check_space(calls, disks, needed);
  warn_of_memory(job, disks, budget.memory_bytes);
  warn_of_new_owner(job);
}

std::unique_ptr<sort_context> job_setup::make_context(disk_list opened) const {
  auto context =
      std::make_unique<sort_context>(format.order(), budget.engine, std::move(opened), devices);
  context->unique = job.unique;
  context->limit = job.limit;
  context->max_line_bytes = budget.reading().max_record_bytes + format.traits().added_bytes;
  // The file system takes its time to free scratch. This way the work hides it.
  context->after_last_pass = consumed_scratch::discard_lazily;
  if (std::ranges::none_of(disks,
                           [](const scratch_disk& each) { return each.cap_bytes != UINT64_MAX; }))
    context->reusable_bytes = std::min<std::uint64_t>(gib, context->space->capacity_bytes() / 64);
  return context;
}

} // namespace squaresort::detail
