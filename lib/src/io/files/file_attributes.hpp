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

/// The striping that a file has on Lustre; empty elsewhere. Only a file that was made with
/// `without_striping`, and is still empty, can get one.
std::string striping_of(const std::filesystem::path& path);
/// Lustre's O_LOV_DELAY_CREATE.
inline constexpr int without_striping = O_NOCTTY | O_ASYNC;
/// If that fails, the file gets its folder's when it is written.
void set_striping(const file& fresh, std::string_view striping);

} // namespace squaresort::detail
