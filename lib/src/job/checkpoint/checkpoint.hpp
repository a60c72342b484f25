#pragma once

#include "engine/plan/context.hpp"
#include "job/checkpoint/checkpoint_disks.hpp"
#include "job/checkpoint/folder_lock.hpp"
#include "job/checkpoint/job_journal.hpp"
#include "job/input/input_tracks.hpp"

#include <chrono>

namespace squaresort::detail {

/// A folder from which a killed sort goes on. Its manifest is replaced atomically, and only after
/// the data that it names is durable, so it is whole at every instant.
///
/// Going on costs nothing that grows with the data. What earlier processes wrote of the output is
/// read back only when the rest is done, and that too is progress which is saved.
class checkpoint final : public job_journal {
public:
  /// Whether an earlier job has left one there.
  static bool is_in(const std::filesystem::path& folder);
  /// Those of the job that the folder holds, or else today's. It waits for the folder's lock, and
  /// throws `usage_error` like the constructor.
  static rule_set rules_in(system_calls& calls, const std::filesystem::path& folder);
  /// Removes the checkpoint of a job that was killed once its result was taking its place.
  static void discard_spent(system_calls& calls, const file_job& job);

  /// Locks the job's checkpoint and reads its manifest, if it has one. The job then has the disks
  /// that it began with, and any that it has been given since. Throws `usage_error` if the manifest
  /// is another job's. A rank names its `share` of the input, and reads that again if all its
  /// scratch is gone.
  checkpoint(job_setup& job, job_outputs& files, const std::string& share = {});

  [[nodiscard]] plan_terms terms() const override;
  [[nodiscard]] space_needs remaining(space_needs whole) const override;
  disk_list open_disks(const sort_plan& plan) override;
  const file* open_part(std::size_t part) override;
  [[nodiscard]] reading_progress saved_input() const override;
  [[nodiscard]] output_position saved_output(std::size_t part) const override {
    return saved_.parts.at(part).written;
  }
  bool attach(const running_sort& sort) override;

  resume_point restore() override;
  bool due(std::uint64_t num_bytes) override;
  void save_columns(std::span<const column> columns,
                    std::optional<combine_progress> combining) override;
  void save_output(std::span<const section> sections) override;

  /// It verifies what earlier processes wrote, and throws `usage_error` if that is damaged.
  void complete(std::span<const file* const> parts) override;
  [[nodiscard]] std::vector<bool> published() const override { return published_; }
  void discard() override;

private:
  using clock = std::chrono::steady_clock;

  [[nodiscard]] std::filesystem::path partial_output(std::size_t part) const {
    return folder_ / saved_.parts.at(part).partial_path;
  }
  void open_saved(const manifest& wanted);
  /// Starts again if all scratch is gone. A rank `may_have_moved` to a node without those folders.
  void forget_lost_scratch(manifest fresh, bool may_have_moved);
  void check_job(const manifest& wanted) const;
  [[nodiscard]] bool is_published(std::size_t index) const;
  void check_partial_output(std::size_t index);
  void verify(std::span<const file* const> parts);
  void note_output();
  /// Runs `sync`, writes the manifest, and notes how long that took.
  void save(const std::function<void()>& sync);
  void write();
  [[noreturn]] void refuse(const std::string& cause, std::vector<setting> about = {}) const;
  [[noreturn]] void refuse_partial_output(std::size_t index) const;

  system_calls& calls_;
  std::filesystem::path folder_;
  folder_lock lock_;
  manifest saved_;
  std::vector<bool> published_; ///< For each part, whether an earlier process has put it in place.
  std::vector<crc_stretch> inherited_; ///< For each part, what earlier processes wrote.
  std::optional<checkpoint_disks> disks_;
  running_sort sort_;
  std::uint64_t input_file_bytes_ = 0;
  bool is_first_work_ = true;
  std::uint64_t unsaved_bytes_ = 0;
  clock::time_point saved_at_;
  clock::duration save_time_{};
};

} // namespace squaresort::detail
