#pragma once

#include <sys/stat.h>

#include <filesystem>
#include <map>

namespace squaresort::detail {

/// Who may do what to a file: its POSIX ACL, or its mode if it has none. Rights are the bits rwx.
struct access_list {
  mode_t owner = 0;
  mode_t group = 0;
  mode_t others = 0;
  std::map<id_t, mode_t> named_users{};
  std::map<id_t, mode_t> named_groups{};
  /// Limits the group and all named entries. With an ACL, this is what the mode's group bits show.
  mode_t mask = 0;
  bool has_mask = false;

  /// Throws `io_error`.
  static access_list of(const std::filesystem::path& path, const struct stat& status);
  /// Replaces the list of `fd`, even one that it has inherited from its folder. False, with errno,
  /// if that fails.
  [[nodiscard]] bool apply_to(int fd) const;

  /// The same access to a file that has the owner and group of `after` in place of those of
  /// `before`. A new owner had `own_rights`.
  [[nodiscard]] access_list handed_over(const struct stat& before, const struct stat& after,
                                        mode_t own_rights) const;
  /// A plain mode that gives nobody more than this list does.
  [[nodiscard]] access_list narrowed_to_mode() const;
  [[nodiscard]] mode_t mode() const {
    return owner << 6U | (has_mask ? mask : group) << 3U | others;
  }
};

} // namespace squaresort::detail
