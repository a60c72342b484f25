#pragma once

#include "engine/context.hpp"
#include "job/output/publishing.hpp"
#include "job/setup/array_layout.hpp"
#include "job/setup/budget.hpp"
#include "job/setup/preflight.hpp"

namespace squaresort::detail {

/// What a sort or merge of files begins with, on one machine or on each of many. Making it looks at
/// the settings, the inputs and the outputs, and changes nothing. It waits for the start of a first
/// pipe. Its arguments must outlive it.
struct sort_setup {
  sort_setup(const file_job& wanted, file_format& files, const options& settings,
             input_state state = input_state::unsorted);

  [[nodiscard]] sort_plan plan() const;
  /// The result may be far shorter than the input.
  [[nodiscard]] bool drops_records() const { return job.unique || job.limit; }

  /// What each part is known to need.
  [[nodiscard]] std::uint64_t part_bytes(std::size_t part) const {
    return drops_records() || compressors[part] ? 0
                                                : inputs.least_file_bytes() / outputs.num_parts();
  }
  /// What the sort of `input_bytes` needs of the disks, but for a checkpoint's files.
  [[nodiscard]] space_needs needs(const sort_plan& plan) const;
  /// Throws `io_error` if there is less, and gives the job's warnings.
  void check_room(const space_needs& needed) const;
  /// A private file on each disk.
  [[nodiscard]] disk_list open_disks() const;
  [[nodiscard]] std::unique_ptr<sort_context> make_context(disk_list opened) const;

  const file_job& job;
  const file_format& format;
  const bool merges;
  system_calls& calls;
  job_budget budget;
  std::shared_ptr<device_set> devices;
  input_set inputs;
  job_outputs outputs;
  array_layout layout;
  std::vector<scratch_disk> disks;
  std::vector<std::shared_ptr<const byte_encoder>> compressors; ///< For each part; may be null.

private:
  [[nodiscard]] std::size_t most_open_inputs() const;
  [[nodiscard]] space_needs needs_beside(std::uint64_t scratch_bytes) const;
};

/// The job's inputs. Throws `usage_error` if it has none.
const std::vector<std::string>& required_inputs(const file_job& job);

} // namespace squaresort::detail
