#pragma once

#include "io/os/file.hpp"

#include <map>

namespace squaresort::detail {

/// Shares out the room that a job's folders have. Folders on one file system draw on the same room,
/// and so do btrfs subvolumes and ZFS datasets.
class free_space {
public:
  /// One folder's share of a file system, or several folders' if nothing tells them apart.
  struct place {
    file probe; ///< A nameless file there.
    std::string pool;
    std::uint64_t left = 0;
    std::uint64_t claimed = 0; ///< By the probe.
    bool tries_claims = false;
    bool hit_quota = false;
  };

  /// A quota does not show in the free space. With `try_claims`, where there may be one, room is
  /// really claimed while this object lives.
  free_space(system_calls& calls, bool try_claims) : calls_(calls), try_claims_(try_claims) {}

  /// Throws `io_error` if no file can be made in `folder`. Ask for every place before taking any.
  place& at(const std::filesystem::path& folder, const std::string& name);
  /// Takes up to `wanted_bytes`, and returns how many there were.
  std::uint64_t take(place& from, std::uint64_t wanted_bytes);

  ~free_space();

private:
  system_calls& calls_;
  bool try_claims_;
  /// By device and size, since a project's quota shows as a file system of that size.
  std::map<std::pair<dev_t, std::uint64_t>, place> places_;
  std::map<std::string, std::uint64_t> left_in_pool_;
};

} // namespace squaresort::detail
