#pragma once

#include "support/bytes.hpp"

#include <squaresort/options.hpp>
#include <squaresort/scratch_disk.hpp>

#include <string>
#include <vector>

namespace squaresort::detail {

/// The least budget that a config file or a flag may give.
inline constexpr std::size_t min_user_memory = 16 * mib;

/// What a config file says. Settings that it leaves out keep their zero defaults.
struct configuration {
  options settings;
  std::vector<scratch_disk> disks;
  squaresort::disk_type disk_type = disk_type::automatic; ///< For disks that do not say.
  std::vector<std::string> notices;
};

/// The keys of a config file, which are also the long flags.
const std::vector<std::string>& config_keys();

/// Applies one setting other than `disk`. Throws `usage_error` with the cause alone.
void apply_setting(configuration& config, std::string_view key, std::string_view value);

/// Reads the bytes of a file at `path`. Throws `usage_error` with file, line and cause.
configuration parse_config(std::string_view bytes, const std::filesystem::path& path);
configuration read_config(const std::filesystem::path& path);

/// Reads the first of $SQUARESORT_CONFIG, ./squaresort.conf and the XDG one; defaults without any.
configuration find_config();

} // namespace squaresort::detail
