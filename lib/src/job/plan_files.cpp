#include "engine/run.hpp"
#include "io/scratch/scratch_shares.hpp"
#include "job/file_jobs.hpp"
#include "job/setup/job_setup.hpp"
#include "job/setup/preflight.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace squaresort::detail {
namespace {

std::uint64_t planned_size(const file_job& job, const input_set& inputs) {
  if (job.size) return *job.size;
  for (const input_set::entry& each : inputs.entries()) {
    if (!each.file.stamp)
      throw usage_error("the size of " + each.file.name() + " is unknown; give a size instead",
                        {{"size"}});
  }
  return *inputs.guessed_size();
}

/// A plan is also asked about machines and folders that are not there yet. So this refuses outputs
/// that exist and cannot be replaced, but only warns of missing folders and of too little room.
void preview_room(job_setup& setup, const sort_plan& plan) {
  std::error_code ignored;
  const auto has_folder = [&](const output_place& each) {
    return !each.is_stream && std::filesystem::exists(folder_of(each.target), ignored);
  };
  for (const output_place& each : setup.places) {
    if (has_folder(each)) each.check_writable();
  }
  // A checkpoint may be one of an earlier release, whose job replaces them unasked.
  if (is_numbered(setup.job) && std::ranges::all_of(setup.places, has_folder))
    check_parts(part_names(setup.job.outputs), setup.job.overwrite || would_resume(setup.job));
  // The sort would make the checkpoint's folder.
  std::vector<scratch_disk> present = setup.disks;
  for (scratch_disk& each : present) {
    if (each.folder != setup.job.checkpoint) continue;
    while (!std::filesystem::exists(each.folder, ignored) && each.folder != folder_of(each.folder))
      each.folder = folder_of(each.folder);
  }
  try {
    check_space(setup.calls, present, setup.needs(plan));
  } catch (const io_error& cause) {
    if (setup.job.on_warning)
      setup.job.on_warning(
          {std::string("as things stand, the sort would be refused: ") + cause.what(),
           cause.about()});
  }
}

/// The least budget, in whole mebibytes, for which `is_enough` holds, given that `too_little`
/// fails.
std::uint64_t least_budget(std::uint64_t too_little,
                           const std::function<bool(std::uint64_t)>& is_enough) {
  std::uint64_t low = too_little / mib;
  std::uint64_t high = 2 * low;
  while (high * mib < std::uint64_t{1} << 62U && !is_enough(high * mib))
    low = std::exchange(high, 2 * high);
  while (high - low > 1) {
    const std::uint64_t middle = low + (high - low) / 2;
    (is_enough(middle * mib) ? high : low) = middle;
  }
  return high * mib;
}

/// Divides `total` by `weights`. What a cap turns away goes to the others, and then to the disks
/// without a weight.
std::vector<std::uint64_t> divide_scratch(const std::vector<scratch_disk>& disks,
                                          std::vector<double> weights, std::uint64_t total) {
  std::vector<std::size_t> order(disks.size());
  std::iota(order.begin(), order.end(), 0);
  constexpr double last_resort = 1e-15;
  for (double& weight : weights) weight = std::max(weight, last_resort);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) {
    return static_cast<double>(disks[i].cap_bytes) / weights[i];
  });
  std::vector<std::uint64_t> shares(disks.size());
  for (auto each = order.begin(); each != order.end(); ++each) {
    const double rest = std::accumulate(
        each, order.end(), 0.0, [&](double sum, std::size_t i) { return sum + weights[i]; });
    const auto fair = static_cast<std::uint64_t>(
        std::round(static_cast<double>(total) * (weights[*each] / rest)));
    shares[*each] =
        std::min({disks[*each].cap_bytes, total, each + 1 == order.end() ? total : fair});
    total -= shares[*each];
  }
  return shares;
}

/// Fills in what each disk holds and each device moves.
void add_loads(plan_result& result, std::uint64_t output_bytes, device_set& devices,
               const std::vector<scratch_disk>& disks) {
  std::vector<const device*> homes;
  homes.reserve(disks.size());
  for (const scratch_disk& each : disks)
    homes.push_back(devices.add_disk(each.folder, spins(each)).get());
  const std::vector<std::uint64_t> shares =
      divide_scratch(disks, disk_weights(devices, homes), result.scratch_bytes);
  for (std::size_t i = 0; i < disks.size(); ++i)
    result.disks.push_back({disks[i].folder, spins(disks[i]), shares[i]});

  const auto part_of = [](std::uint64_t whole, double share) {
    return static_cast<std::uint64_t>(std::round(static_cast<double>(whole) * share));
  };
  const double passes = std::max(result.levels, 1U);
  double longest = -1;
  for (const auto& each : devices.all()) {
    double scratch = 0;
    for (std::size_t i = 0; i < disks.size(); ++i) {
      if (homes[i] == each.get() && shares[i] > 0)
        scratch += static_cast<double>(shares[i]) / static_cast<double>(result.scratch_bytes);
    }
    const plan_result::device& load = result.devices.emplace_back(plan_result::device{
        each->path, part_of(result.input_bytes, each->input_share * passes),
        part_of(result.bytes_moved - result.input_bytes - output_bytes, scratch),
        part_of(output_bytes, each->output_share * passes)});
    const double seconds =
        static_cast<double>(load.input_bytes + load.scratch_bytes + load.output_bytes) /
        each->nominal_rate();
    if (seconds > longest) result.limiting_device = load.path;
    longest = std::max(longest, seconds);
  }
  result.devices = devices.by_volume(result.devices);
}

} // namespace

plan_result plan_files(const file_job& job, file_format& format, const options& settings) {
  if (job.size.has_value() != job.inputs.empty())
    throw usage_error("give either input files or a size", {{"size"}});
  input_review review(job);
  job_setup setup(job, format, review, settings, {.only_plans = true});
  const std::uint64_t size = planned_size(job, setup.inputs);
  setup.settle();
  const sort_plan plan = setup.plan({size});
  const forecast outlook = make_forecast(plan, settings.shape);
  // With only a size, the data is not here, and the machine may be another one too.
  if (!job.size) preview_room(setup, plan);

  const std::size_t budget = setup.budget.memory_bytes;
  const std::size_t conversion_bytes = setup.budget.conversions.num_bytes;
  plan_result result{.input_bytes = size,
                     .levels = outlook.levels,
                     .columns = outlook.columns,
                     .column_bytes = outlook.column_bytes,
                     .buckets = outlook.buckets,
                     .slice_bytes = outlook.slice_bytes,
                     .memory = {budget, plan.data_bytes, plan.workspace_bytes,
                                plan.io_bytes + conversion_bytes,
                                plan.table_bytes + plan.carry_bytes,
                                budget - plan.request.memory_bytes - conversion_bytes},
                     .threads = plan.threads,
                     .piece_bytes = plan.piece_bytes,
                     .block_bytes = plan.block_bytes,
                     .scratch_bytes = outlook.scratch_bytes,
                     .disks = {},
                     .bytes_moved = outlook.bytes_moved,
                     .inputs_at_once = plan.lanes,
                     .parts_at_once = outlook.parts_at_once,
                     .size_is_guessed = plan.request.size_is_guessed};
  setup.layout.expect_loads(setup.inputs, outlook.levels);
  add_loads(result, outlook.output_bytes, *setup.devices, setup.disks);
  if (outlook.levels > 0) {
    result.memory_to_save_a_level = least_budget(budget, [&](std::uint64_t memory) {
      return make_forecast(setup.plan({.input_bytes = size, .memory_bytes = memory}),
                           settings.shape)
                 .levels < outlook.levels;
    });
  }
  return result;
}

} // namespace squaresort::detail
