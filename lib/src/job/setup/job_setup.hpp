#pragma once

#include "engine/plan/context.hpp"
#include "io/files/output_place.hpp"
#include "job/input/input_tracks.hpp"
#include "job/setup/array_layout.hpp"
#include "job/setup/budget.hpp"
#include "job/setup/room.hpp"

namespace squaresort::detail {

/// The kind of a job that writes, or plans to write, its inputs in order.
struct job_kind {
  input_state state = input_state::unsorted;
  unsigned num_ranks = 0; ///< 0 without MPI.
  bool only_plans = false;
};

/// What a plan depends on beside the job.
struct plan_terms {
  std::optional<std::uint64_t> input_bytes{}; ///< In place of the inputs' own size.
  std::size_t inherited_frame_bytes = 0;
  std::size_t memory_bytes = 0; ///< In place of the budget, unless 0.
};

/// What a sort, a merge or a plan of files begins with, on one machine or on each of many. Making
/// it looks at the settings, the regular inputs and the outputs' names, and changes nothing. Its
/// arguments must outlive it.
struct job_setup {
  job_setup(const file_job& wanted, file_format& files, input_review& notes, const options& given,
            job_kind chosen = {});

  /// Waits for the start of a first pipe, and then divides the budget. Before anything below.
  void settle();

  /// The one place where a job's plan is made.
  [[nodiscard]] sort_plan plan(const plan_terms& terms = {}) const;
  /// What the job is known to need of the disks, but for a checkpoint's files.
  [[nodiscard]] space_needs needs(const sort_plan& plan);
  /// Throws `io_error` if there is less, and gives the job's warnings.
  void check_room(const space_needs& needed) const;
  [[nodiscard]] std::unique_ptr<sort_context> make_context(disk_list opened) const;
  /// How the inputs are read under that plan.
  [[nodiscard]] input_tracks::settings track_settings(const sort_plan& plan) const;

  [[nodiscard]] bool merges() const { return kind.state == input_state::sorted; }
  /// The result may be far shorter than the input.
  [[nodiscard]] bool drops_records() const { return job.unique || job.limit; }
  /// No part may begin within a group, and groups have several records.
  [[nodiscard]] bool keeps_groups() const {
    return job.group > 0 && !job.unique && (places.size() > 1 || job.part_size > 0);
  }
  /// Its parts end where a `part_splitter` says, so the engine writes just one.
  [[nodiscard]] bool splits() const { return job.part_size > 0 || keeps_groups(); }
  [[nodiscard]] bool compresses() const {
    return std::ranges::any_of(output_codecs,
                               [](const codec_choice& each) { return each.kind != nullptr; });
  }
  /// What each part is known to need.
  [[nodiscard]] std::uint64_t part_bytes(std::size_t part) const {
    return drops_records() || output_codecs[part].kind != nullptr
               ? 0
               : inputs.least_file_bytes() / places.size();
  }
  /// How long a file of scratch may be. Parts can each keep within `ulimit -f`, so then it does
  /// too.
  [[nodiscard]] std::uint64_t most_scratch_file_bytes() const;
  /// Empty if scratch goes where it does by default.
  [[nodiscard]] const std::vector<scratch_disk>& named_disks() const {
    return job.disks.empty() ? settings.disks : job.disks;
  }
  /// See `describe_order`.
  [[nodiscard]] std::vector<setting> identity() const;

  const file_job& job;
  file_format& format;
  input_review& review;
  const job_kind kind;
  const options settings;
  system_calls& calls;
  job_budget budget;
  compression codecs;
  std::vector<output_place> places; ///< For each part.
  std::vector<codec_choice> output_codecs;
  std::shared_ptr<device_set> devices;
  input_set inputs;
  array_layout layout;
  std::vector<scratch_disk> disks;

private:
  [[nodiscard]] std::vector<std::filesystem::path> output_folders() const;
  [[nodiscard]] std::size_t most_open_inputs(const job_budget& of) const;
  [[nodiscard]] space_needs needs_beside(std::uint64_t scratch_bytes) const;
};

/// The job's inputs. Throws `usage_error` if it has none.
const std::vector<std::string>& required_inputs(const file_job& job);

} // namespace squaresort::detail
