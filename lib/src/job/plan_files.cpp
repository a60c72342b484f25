#include "job/file_jobs.hpp"

#include <algorithm>

#include "config/config_file.hpp"
#include "engine/forecast.hpp"
#include "job/sort_setup.hpp"

namespace squaresort::detail {
namespace {

std::uint64_t planned_size(const file_job& job, const file_format& format,
                           const options& settings) {
  if (job.size.has_value() != job.inputs.empty())
    throw usage_error("give either input files or a size", {{"size"}});
  if (job.size) return *job.size;
  const input_set inputs(system_calls::of(settings.environment), job.inputs, format);
  for (const input_set::entry& each : inputs.entries()) {
    if (!each.record_bytes)
      throw usage_error("the size of " + each.file.name + " is unknown; give a size instead",
                        {{"size"}});
  }
  return *inputs.size();
}

/// Nothing is written, so the output's folder need not exist yet.
std::filesystem::path output_folder(const file_job& job) {
  std::error_code ignored;
  const bool is_stream = job.outputs.empty() || job.outputs.front() == "-" ||
                         std::filesystem::is_other(job.outputs.front(), ignored);
  return is_stream ? "" : folder_of(job.outputs.front());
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

/// Even shares, except that what a cap turns away goes to the others.
std::vector<std::uint64_t> scratch_shares(const std::vector<scratch_disk>& disks,
                                          std::uint64_t total) {
  std::vector<std::uint64_t> caps(disks.size());
  std::ranges::transform(disks, caps.begin(), &scratch_disk::cap_bytes);
  std::vector<std::uint64_t> ascending = caps;
  std::ranges::sort(ascending);
  std::uint64_t level = 0;
  for (std::size_t i = 0; i < ascending.size(); ++i) {
    const std::uint64_t share = std::min(ascending[i], divide_up(total, ascending.size() - i));
    level = std::max(level, share);
    total -= share;
  }
  for (std::uint64_t& share : caps) share = std::min(share, level);
  return caps;
}

} // namespace

plan_result plan_files(const file_job& job, const file_format& format, const options& settings) {
  check_settings(job, settings);
  const std::uint64_t size = planned_size(job, format, settings);
  const std::vector<scratch_disk> disks =
      choose_disks(job.disks, job.disk_type, output_folder(job), job.checkpoint);
  const auto plan_with = [&](std::size_t memory) {
    options chosen = settings;
    chosen.memory = memory;
    return make_plan(job_budget(job, chosen).request(format.layout(), size, disks));
  };
  const std::size_t budget = job_budget(job, settings).memory_bytes;
  const sort_plan plan = plan_with(budget);
  const forecast outlook = make_forecast(plan, settings.shape);
  preview_checks(system_calls::of(settings.environment), job, disks, outlook.scratch_bytes, size);

  plan_result result{.input_bytes = size,
                     .levels = outlook.levels,
                     .columns = outlook.columns,
                     .column_bytes = outlook.column_bytes,
                     .buckets = outlook.buckets,
                     .slice_bytes = outlook.slice_bytes,
                     .memory = {budget, plan.data_bytes, plan.workspace_bytes, plan.io_bytes,
                                plan.table_bytes + plan.carry_bytes,
                                budget - plan.request.memory_bytes},
                     .threads = plan.threads,
                     .piece_bytes = plan.piece_bytes,
                     .block_bytes = plan.block_bytes,
                     .scratch_bytes = outlook.scratch_bytes,
                     .disks = {},
                     .bytes_moved = outlook.bytes_moved};
  const std::vector<std::uint64_t> shares = scratch_shares(disks, outlook.scratch_bytes);
  for (std::size_t i = 0; i < disks.size(); ++i)
    result.disks.push_back({disks[i].folder, spins(disks[i]), shares[i]});
  if (outlook.levels > 0) {
    result.memory_to_save_a_level = least_budget(budget, [&](std::uint64_t memory) {
      return make_forecast(plan_with(memory), settings.shape).levels < outlook.levels;
    });
  }
  return result;
}

} // namespace squaresort::detail
