#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>

namespace squaresort::detail {

// What lies beneath a file. `root` is where /proc, /sys and /run are found, which tests change.

/// The file system that stores a file. For one on an overlay it is the upper layer's, if that
/// shows.
struct file_system {
  std::string type;   ///< As in "ext4". Empty if nothing is known.
  std::string source; ///< As in "/dev/sda1" or "tank/home".
  dev_t device = 0;

  static file_system of(const std::filesystem::path& path, const std::filesystem::path& root = "/");

  /// Equal for file systems that draw on the same free space, as btrfs subvolumes and ZFS datasets
  /// do although each has a device number of its own.
  [[nodiscard]] std::string pool() const;
  /// How many spinning disks it lies on, through partitions, LVM, md, btrfs and ZFS. Virtual disks
  /// claim to spin whatever is behind them, so they do not count.
  [[nodiscard]] unsigned num_spindles(const std::filesystem::path& root = "/") const;
  /// Whether the files of one folder may each lie on another server or branch.
  [[nodiscard]] bool spreads_files() const;
  /// For btrfs, its folder in /sys/fs/btrfs. Empty otherwise.
  [[nodiscard]] std::filesystem::path btrfs_folder(const std::filesystem::path& root = "/") const;
};

/// 0 if `path` lies on solid-state, virtual or remote storage.
inline unsigned num_spindles(const std::filesystem::path& path) {
  return file_system::of(path).num_spindles();
}

} // namespace squaresort::detail
