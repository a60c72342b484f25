#pragma once

#include "io/os/file.hpp"

namespace squaresort::detail {

/// Gives `fresh` the owner, group, mode, ACL and extended attributes of the file `old` that it is
/// to replace, if there is one. Nobody gains access.
///
/// Only root may give a file away. Where the owner or the group has to change, the former ones keep
/// their access through the ACL. Where the file system takes no ACL, the mode is narrowed instead.
/// Throws `io_error`.
void inherit_attributes(const file& fresh, const std::filesystem::path& old);

} // namespace squaresort::detail
