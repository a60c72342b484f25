#pragma once

#include "io/files/output_place.hpp"
#include "job/input/input_set.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// The disks of a job: those that are `named`, if any. Where they default to the output's folder,
/// each device with a part is one. `output_folders` has an empty path for a stream.
std::vector<scratch_disk> choose_job_disks(device_set& devices, const file_job& job,
                                           const std::vector<scratch_disk>& named,
                                           std::span<const std::filesystem::path> output_folders);

/// How a job's parts lie on its devices.
class array_layout {
public:
  array_layout(device_set& devices, std::span<const output_place> parts);

  [[nodiscard]] std::size_t num_output_devices() const;
  /// Tells the devices what they must carry beside scratch, which passes over them `levels` times.
  void expect_loads(const input_set& inputs, unsigned levels) const;

  /// Null for a stream.
  [[nodiscard]] const std::shared_ptr<device>& home_of(std::size_t part) const {
    return homes_.at(part);
  }
  /// All streams share a lane, since one reader may take them in turn.
  [[nodiscard]] std::size_t lane_of(std::size_t part) const;

private:
  std::vector<std::shared_ptr<device>> homes_;
};

} // namespace squaresort::detail
