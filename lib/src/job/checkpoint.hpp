#pragma once

#include "engine/context.hpp"
#include "engine/journal.hpp"
#include "job/manifest.hpp"
#include "job/output_sink.hpp"
#include "job/preflight.hpp"

#include <chrono>

namespace squaresort::detail {

/// A folder from which a killed sort goes on. Its manifest is replaced atomically, and only after
/// the data that it names is durable, so it is whole at every instant.
class checkpoint final : public progress_journal {
public:
  /// Locks `folder` and reads its manifest, if it has one. `wanted` describes the job and, for a
  /// fresh start, its partial output. Throws `usage_error` if the manifest is another job's.
  checkpoint(system_calls& calls, const std::filesystem::path& folder, manifest wanted,
             const std::vector<scratch_disk>& disks);

  [[nodiscard]] const manifest& saved() const { return saved_; }
  [[nodiscard]] output_position saved_output() const {
    return {saved_.output_bytes, saved_.output_crc};
  }
  [[nodiscard]] std::filesystem::path partial_output() const {
    return folder_ / saved_.partial_output;
  }
  /// The disks that the job began with; those that are still configured keep their settings.
  [[nodiscard]] const std::vector<scratch_disk>& disk_specs() const { return specs_; }
  /// Whether the sort had already put its output in place.
  [[nodiscard]] bool published() const { return published_; }
  /// What the job still needs of `whole`, beyond the space that its files hold.
  [[nodiscard]] space_needs remaining(space_needs whole) const;

  /// Makes or opens the scratch files.
  disk_list open_disks(const sort_plan& plan, std::uint64_t memory_bytes);
  /// Ties it to a sort, whose figures it restores and saves. The three must outlive its use.
  void attach(sort_context& context, const sort_plan& plan, output_sink& output);

  resume_point restore() override;
  bool due(std::uint64_t num_bytes) override;
  void save_columns(std::span<const column> columns, std::uint64_t input_bytes) override;
  void save_output(std::span<const std::uint64_t> done_bytes,
                   std::string_view last_record) override;
  /// Notes that the output is whole and durable, and only needs its name.
  void complete();
  /// Deletes its files, and no others. `before_manifest` is called when only the manifest is left.
  void remove(const std::function<void()>& before_manifest);

private:
  using clock = std::chrono::steady_clock;

  /// Keeps other jobs out while it lives.
  class folder_lock {
  public:
    folder_lock(system_calls& calls, const std::filesystem::path& folder);
    ~folder_lock();
    [[nodiscard]] dev_t device() const { return file_.status().st_dev; }

  private:
    std::filesystem::path path_;
    file file_;
  };
  void check_job(const manifest& wanted) const;
  [[nodiscard]] std::uint64_t held_by(const std::vector<std::string>& paths) const;
  void note_output();
  /// Runs `sync`, writes the manifest, and notes how long that took.
  void save(const std::function<void()>& sync);
  void write();
  [[noreturn]] void refuse(const std::string& cause, std::vector<setting> about = {}) const;

  system_calls& calls_;
  std::filesystem::path folder_;
  folder_lock lock_;
  manifest saved_;
  bool fresh_ = true;
  bool published_ = false;
  std::vector<scratch_disk> specs_;
  disk_list disks_;
  sort_context* context_ = nullptr;
  const sort_plan* plan_ = nullptr;
  output_sink* output_ = nullptr;
  std::uint64_t unsaved_bytes_ = 0;
  clock::time_point saved_at_;
  clock::duration save_time_{};
};

} // namespace squaresort::detail
