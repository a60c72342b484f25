#pragma once

#include "io/disk.hpp"

namespace squaresort::detail {

struct disk_line {
  disk_spec spec;
  std::string notice; ///< What the user should know of how it was read, if anything.
};

/// Reads "FOLDER[, CAP][, ssd|hdd]" or STXXL's "FILE,SIZE,BACKEND [OPTIONS]". Relative paths are
/// relative to `base`. Throws `usage_error` with the cause alone.
disk_line parse_disk_line(std::string_view value, const std::filesystem::path& base);

/// Whether "ssd" or "hdd" spins; nothing for any other word.
std::optional<bool> parse_disk_type(std::string_view word);

} // namespace squaresort::detail
