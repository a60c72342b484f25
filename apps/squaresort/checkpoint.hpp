#pragma once

#include "engine/forecast.hpp"
#include "engine/run.hpp"
#include "squaresort/manifest.hpp"
#include "squaresort/output_sink.hpp"

#include <chrono>

namespace squaresort::cli {

/// A folder from which a killed sort goes on. Its manifest is replaced atomically, and only after
/// the data that it names is durable, so it is whole at every instant.
class checkpoint final : public detail::progress_journal {
public:
  /// Locks `folder` and reads its manifest, if it has one. `wanted` describes the job and, for a
  /// fresh start, its partial output. Throws `usage_error` if the manifest is another job's.
  checkpoint(const std::filesystem::path& folder, manifest wanted,
             const std::vector<detail::disk_spec>& disks);

  /// The most space that a sort's checkpoint takes on its disks.
  static std::uint64_t scratch_bytes(const detail::sort_plan& plan,
                                     const detail::forecast& outlook);

  [[nodiscard]] const manifest& saved() const { return saved_; }
  [[nodiscard]] output_position saved_output() const {
    return {saved_.output_bytes, saved_.output_crc, saved_.last_record_bytes};
  }
  [[nodiscard]] std::filesystem::path partial_output() const {
    return folder_ / saved_.partial_output;
  }
  /// The disks that the job began with; those that are still configured keep their settings.
  [[nodiscard]] const std::vector<detail::disk_spec>& disk_specs() const { return specs_; }
  /// Whether the sort had already put its output in place.
  [[nodiscard]] bool published() const { return published_; }
  /// The disk space that its files hold.
  [[nodiscard]] std::uint64_t held_bytes(bool of_output) const;

  /// Makes or opens the scratch files.
  detail::disk_list open_disks(const detail::sort_plan& plan, std::uint64_t memory_bytes);
  /// Hands the saved columns to the engine. From now on, saves cover `output` too.
  detail::resumption resume(const std::shared_ptr<detail::scratch_space>& space,
                            const detail::sort_plan& plan, output_sink& output);

  bool due(std::uint64_t num_bytes) override;
  void save(const report& figures, std::span<const detail::column> columns,
            std::span<const std::uint64_t> done_bytes) override;
  /// Notes that the output is whole and durable, and only needs its name.
  void complete(const report& figures, const output_position& position);
  /// Deletes its files, and no others. No signal but SIGKILL ends the process from then on.
  void remove();

private:
  using clock = std::chrono::steady_clock;

  /// Keeps other jobs out while it lives.
  class folder_lock {
  public:
    explicit folder_lock(const std::filesystem::path& folder);
    ~folder_lock();
    [[nodiscard]] dev_t device() const { return file_.status().st_dev; }

  private:
    std::filesystem::path path_;
    detail::file file_;
  };
  void check_job(const manifest& wanted) const;
  void write(const report* figures, const output_position* position);
  [[noreturn]] void refuse(const std::string& cause) const;

  std::filesystem::path folder_;
  folder_lock lock_;
  manifest saved_;
  bool fresh_ = true;
  bool published_ = false;
  std::vector<detail::disk_spec> specs_;
  detail::disk_list disks_;
  output_sink* output_ = nullptr;
  std::uint64_t unsaved_bytes_ = 0;
  clock::time_point saved_at_;
  clock::duration save_time_{};
};

} // namespace squaresort::cli
