#pragma once

#include "job/checkpoint/manifest.hpp"

namespace squaresort::detail {

/// The scratch files of a checkpoint. They have names, so that they outlive the process.
class checkpoint_disks {
public:
  /// The disks that `saved` names keep their places, and their settings if they are still among
  /// `configured`. With `may_add`, the others of those are added to it.
  checkpoint_disks(system_calls& calls, std::filesystem::path folder, manifest& saved,
                   std::vector<scratch_disk> configured, bool may_add);

  [[nodiscard]] const std::vector<scratch_disk>& specs() const { return specs_; }
  [[nodiscard]] bool has_added() const { return has_added_; }
  [[nodiscard]] bool has_files() const;
  /// The disk space that the files hold.
  [[nodiscard]] std::uint64_t held_bytes() const;
  /// A file that has less than the manifest names, if there is one.
  [[nodiscard]] std::optional<std::filesystem::path> find_damaged() const;

  /// Makes or opens the files. Those on the manifest's file system leave `manifest_room` free.
  const disk_list& open(std::uint64_t manifest_room, std::uint64_t most_file_bytes);
  void sync() const;
  void remove() const;

private:
  /// A disk goes on in a further file where one reaches its file system's limit.
  [[nodiscard]] std::filesystem::path path_of(std::size_t disk, std::size_t file_number) const;
  [[nodiscard]] std::vector<std::filesystem::path> existing_files(std::size_t disk) const;
  /// For each disk, where the last data that the manifest names ends.
  [[nodiscard]] std::vector<std::uint64_t> used_ends() const;

  system_calls& calls_;
  std::filesystem::path folder_;
  const manifest& saved_;
  std::vector<scratch_disk> specs_;
  bool has_added_ = false;
  disk_list disks_;
};

} // namespace squaresort::detail
