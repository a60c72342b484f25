#pragma once

#include "engine/output/parts.hpp"
#include "job/input/input_set.hpp"

#include <squaresort/file_job.hpp>

namespace squaresort::detail {

/// The disks of a job. Where they default to the output's folder, each device with a part is one.
/// `output_folders` has an empty path for a stream.
std::vector<scratch_disk> choose_job_disks(device_set& devices, const file_job& job,
                                           std::span<const std::filesystem::path> output_folders);

/// How a job's inputs and parts lie on its devices, and what follows for the plan. `sort` and
/// `plan` both ask.
class array_layout {
public:
  /// The arguments must outlive it.
  array_layout(device_set& devices, const file_job& job, const input_set& inputs,
               std::span<const std::filesystem::path> output_folders);

  /// Adds to `request` how many devices can be read and written at once.
  [[nodiscard]] plan_request spread(plan_request request, shape geometry,
                                    std::size_t most_lanes) const;
  /// Tells the devices what they must carry beside scratch, which passes over them `levels` times.
  void expect_loads(unsigned levels) const;

  /// Null for a stream.
  [[nodiscard]] const std::shared_ptr<device>& home_of(std::size_t part) const {
    return homes_.at(part);
  }
  /// All streams share a lane, since one reader may take them in turn.
  [[nodiscard]] std::size_t lane_of(std::size_t part) const;

private:
  const file_job& job_;
  const input_set& inputs_;
  std::vector<std::shared_ptr<device>> homes_;
};

} // namespace squaresort::detail
