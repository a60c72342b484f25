#pragma once

#include "io/os/file.hpp"

#include <fcntl.h>

namespace squaresort::detail {

/// Gives `fresh` the owner, group, mode, ACL and extended attributes of the file `old` that it is
/// to replace, if there is one. Nobody gains access.
///
/// Only root may give a file away. Where the owner or the group has to change, the former ones keep
/// their access through the ACL. Where the file system takes no ACL, the mode is narrowed instead.
/// Throws `io_error`.
void inherit_attributes(const file& fresh, const std::filesystem::path& old);

/// Keeps a new file from being more open than the files whose records it holds, or that it joins.
class access_limit {
public:
  /// Takes in another such file, if it exists and is a regular one.
  void narrow_to(const std::filesystem::path& path);
  /// Takes from the group and the others of `fresh` what some of those files deny them.
  void apply_to(const file& fresh) const;

private:
  mode_t group_ = S_IRWXO;  ///< What the members of `gid_` may do to them all.
  mode_t others_ = S_IRWXO; ///< What everybody may do to them all.
  std::optional<gid_t> gid_;
};

/// Makes a folder that only its owner can enter, whatever the umask. `purpose` is for messages.
void make_private_folder(const std::filesystem::path& path, const std::string& purpose);

/// The striping that a file has on Lustre; empty elsewhere. Only a file that was made with
/// `without_striping`, and is still empty, can get one.
std::string striping_of(const std::filesystem::path& path);
/// Lustre's O_LOV_DELAY_CREATE.
inline constexpr int without_striping = O_NOCTTY | O_ASYNC;
/// If that fails, the file gets its folder's when it is written.
void set_striping(const file& fresh, std::string_view striping);

} // namespace squaresort::detail
