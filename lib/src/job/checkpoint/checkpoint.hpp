#pragma once

#include "engine/context.hpp"
#include "job/checkpoint/checkpoint_disks.hpp"
#include "job/checkpoint/folder_lock.hpp"
#include "job/input/input_tracks.hpp"
#include "job/setup/preflight.hpp"

#include <chrono>

namespace squaresort::detail {

/// A folder from which a killed sort goes on. Its manifest is replaced atomically, and only after
/// the data that it names is durable, so it is whole at every instant.
///
/// Going on costs nothing that grows with the data. What earlier processes wrote of the output is
/// read back only when the rest is done, and that too is progress which is saved.
class checkpoint final : public progress_journal {
public:
  /// Whether an earlier job has left one there.
  static bool is_in(const std::filesystem::path& folder);

  /// What it saves the progress of. All must outlive its use.
  struct running_sort {
    sort_context* context = nullptr;
    const sort_plan* plan = nullptr;
    const input_tracks* input = nullptr;
    std::deque<output_sink>* output = nullptr;
  };

  /// Locks the job's checkpoint and reads its manifest, if it has one. `wanted` describes the job
  /// and, for a fresh start, its partial outputs. Throws `usage_error` if the manifest is another
  /// job's.
  checkpoint(system_calls& calls, const file_job& job, manifest wanted, const input_set& inputs,
             const std::vector<scratch_disk>& disks);

  [[nodiscard]] const manifest& saved() const { return saved_; }
  [[nodiscard]] std::vector<input_progress> saved_input() const;
  [[nodiscard]] std::filesystem::path partial_output(std::size_t part) const {
    return folder_ / saved_.parts.at(part).partial_path;
  }
  /// The disks that the job began with, and any that it has been given since.
  [[nodiscard]] const std::vector<scratch_disk>& disk_specs() const { return disks_->specs(); }
  /// For each part, whether an earlier process has put it in place.
  [[nodiscard]] const std::vector<bool>& published() const { return published_; }
  /// What the job still needs of `whole`, beyond the space that its files hold. The parts come
  /// first in its outputs.
  [[nodiscard]] space_needs remaining(space_needs whole) const;

  /// Makes or opens the scratch files.
  disk_list open_disks(const sort_plan& plan, std::uint64_t memory_bytes);
  /// Ties it to a sort, whose figures it restores and saves.
  void attach(const running_sort& sort);

  resume_point restore() override;
  bool due(std::uint64_t num_bytes) override;
  void save_columns(std::span<const column> columns,
                    std::optional<combine_progress> combining) override;
  void save_output(std::span<const part_progress> parts) override;
  /// Notes that the parts are whole and durable in these files, which are null for published ones.
  /// Then it verifies what earlier processes wrote, and throws `usage_error` if that is damaged.
  void complete(std::span<const file* const> parts);
  /// Deletes its files, and no others. `before_manifest` is called when only the manifest is left.
  void remove(const std::function<void()>& before_manifest);

private:
  using clock = std::chrono::steady_clock;

  void open_saved(const manifest& wanted, const input_set& inputs);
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
  std::vector<bool> published_;
  std::vector<crc_stretch> inherited_; ///< For each part, what earlier processes wrote.
  std::optional<checkpoint_disks> disks_;
  running_sort sort_;
  bool is_first_work_ = true;
  std::uint64_t unsaved_bytes_ = 0;
  clock::time_point saved_at_;
  clock::duration save_time_{};
};

} // namespace squaresort::detail
