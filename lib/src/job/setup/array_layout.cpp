#include "job/setup/array_layout.hpp"

#include "io/scratch/private_disk.hpp"
#include "job/input/input_tracks.hpp"

#include <set>

namespace squaresort::detail {

namespace fs = std::filesystem;

std::vector<scratch_disk> choose_job_disks(device_set& devices, const file_job& job,
                                           std::span<const fs::path> output_folders) {
  std::vector<scratch_disk> disks;
  std::set<const device*> seen;
  for (const fs::path& folder : output_folders) {
    if (!job.disks.empty() || folder.empty()) continue;
    const scratch_disk by_default = choose_disks({}, job.disk_type, folder, job.checkpoint).front();
    if (seen.insert(devices.of(by_default.folder).get()).second) disks.push_back(by_default);
  }
  return disks.empty() ? choose_disks(job.disks, job.disk_type, {}, job.checkpoint) : disks;
}

array_layout::array_layout(device_set& devices, const file_job& job, const input_set& inputs,
                           std::span<const fs::path> output_folders)
    : job_(job), inputs_(inputs) {
  for (const fs::path& folder : output_folders)
    homes_.push_back(folder.empty() ? nullptr : devices.of(folder));
}

std::size_t array_layout::lane_of(std::size_t part) const {
  return static_cast<std::size_t>(std::ranges::find(homes_, homes_.at(part)) - homes_.begin());
}

plan_request array_layout::spread(plan_request request, shape geometry,
                                  std::size_t most_lanes) const {
  request.num_parts = homes_.size();
  request.output_devices = std::set(homes_.begin(), homes_.end()).size();
  request.unique = job_.unique;
  const file_format& format = inputs_.format();
  request.output_states_size = format.writer->states_count();
  request.size_is_guessed = !job_.size && !inputs_.size();
  // A resumed job must give the same bytes, though it may divide its loads in another way.
  request.keep_lanes_apart = format.ties_differ && (format.is_always_stable || job_.stable ||
                                                    job_.unique || request.resumable);
  request.limit = job_.limit;
  // The least records are selected into one list, which keeps no lanes apart.
  if (geometry != shape::square && !(job_.limit && request.keep_lanes_apart))
    request.input_lanes =
        std::min(most_lanes, count_lanes(inputs_, request.num_parts + request.output_devices +
                                                      request.num_disks));
  return request;
}

void array_layout::expect_loads(unsigned levels) const {
  const double passes = std::max(levels, 1U);
  double total = 0;
  for (const input_set::entry& each : inputs_.entries())
    total += static_cast<double>(each.guessed_bytes);
  for (const input_set::entry& each : inputs_.entries()) {
    if (each.home && total > 0)
      each.home->input_share += static_cast<double>(each.guessed_bytes) / total / passes;
  }
  for (const std::shared_ptr<device>& home : homes_) {
    if (home) home->output_share += 1 / static_cast<double>(homes_.size()) / passes;
  }
}

} // namespace squaresort::detail
