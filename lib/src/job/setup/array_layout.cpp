#include "job/setup/array_layout.hpp"

#include "io/scratch/private_disk.hpp"
#include "job/input/input_tracks.hpp"

#include <set>

namespace squaresort::detail {

namespace fs = std::filesystem;

std::vector<scratch_disk> choose_job_disks(device_set& devices, const file_job& job,
                                           const std::vector<scratch_disk>& named,
                                           std::span<const fs::path> output_folders) {
  std::vector<scratch_disk> disks;
  std::set<const device*> seen;
  for (const fs::path& folder : output_folders) {
    if (!named.empty() || folder.empty()) continue;
    const scratch_disk by_default = choose_disks({}, job.disk_type, folder, job.checkpoint).front();
    if (seen.insert(devices.of(by_default.folder).get()).second) disks.push_back(by_default);
  }
  return disks.empty() ? choose_disks(named, job.disk_type, {}, job.checkpoint) : disks;
}

array_layout::array_layout(device_set& devices, std::span<const output_place> parts) {
  for (const output_place& each : parts)
    homes_.push_back(each.is_stream ? nullptr : devices.of_file(each.target));
}

std::size_t array_layout::lane_of(std::size_t part) const {
  return static_cast<std::size_t>(std::ranges::find(homes_, homes_.at(part)) - homes_.begin());
}

std::size_t array_layout::num_output_devices() const {
  return std::set(homes_.begin(), homes_.end()).size();
}

void array_layout::expect_loads(const input_set& inputs, unsigned levels) const {
  const double passes = std::max(levels, 1U);
  double total = 0;
  for (const input_set::entry& each : inputs.entries())
    total += static_cast<double>(each.guessed_bytes);
  for (const input_set::entry& each : inputs.entries()) {
    if (each.home != nullptr && total > 0)
      each.home->input_share += static_cast<double>(each.guessed_bytes) / total / passes;
  }
  for (const std::shared_ptr<device>& home : homes_) {
    if (home) home->output_share += 1 / static_cast<double>(homes_.size()) / passes;
  }
}

} // namespace squaresort::detail
