#pragma once

#include <sys/stat.h>

#include <string>

namespace squaresort::gnu {

// Both ways to write throw `io_error`.

/// Writes into the file as GNU sort does, or to standard output if `path` is empty.
void write_into(const std::string& path, std::string_view text);

/// Whether a new file could take the place of this one, and differ in nothing but its contents.
bool is_easily_replaced(const std::string& path);

/// For an output that is also an input: the old file stays until the new one is complete. Throws
/// `usage_error` if the old one is no longer as `old` says.
void replace_file(const std::string& path, const struct stat& old, std::string_view text);

} // namespace squaresort::gnu
