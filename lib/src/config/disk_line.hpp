#pragma once

#include <squaresort/scratch_disk.hpp>

namespace squaresort::detail {

struct disk_line {
  scratch_disk spec;
  std::string notice; ///< What the user should know of how it was read, if anything.
};

/// Reads "FOLDER[, CAP][, ssd|hdd]" or STXXL's "FILE,SIZE,BACKEND [OPTIONS]". Relative paths are
/// relative to `base`. Throws `usage_error` with the cause alone.
disk_line parse_disk_line(std::string_view value, const std::filesystem::path& base);

/// Reads "ssd" or "hdd". Any other word is `automatic`.
disk_type parse_disk_type(std::string_view word);

} // namespace squaresort::detail
