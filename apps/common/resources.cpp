#include "common/resources.hpp"

#include "common/process.hpp"
#include "support/system/machine.hpp"

#include <squaresort/error.hpp>

#include <unistd.h>

namespace squaresort::cli {
using namespace detail;

flag_set resources::flags() {
  flag_set flags("Resources");
  flags.value("config,c", "FILE", "read settings from FILE")
      .value("memory,S", "SIZE", "the budget, as in 8GiB or 50%; at least 16MiB")
      .value("disk,T", "DIR", "a folder for scratch; repeat it for each disk")
      .value("threads,j", "N", "threads that sort (also --parallel)")
      .value("block-size", "SIZE", "the unit in which scratch is striped")
      .value("shape", "auto|square", "fitted to memory, or as in the paper")
      .value("seed", "N", "seeds --shuffle, -R, and the pivots of the square shape")
      .value("disk-type", "ssd|hdd|auto", "whether the disks spin")
      .value("compress", "yes|no", "pack scratch data where that pays (default yes)")
      .flag("progress", "show progress, even away from a terminal")
      .flag("quiet,q", "print nothing but errors")
      .value("parallel", "", nullptr)
      .value("buffer-size", "", nullptr)
      .value("temporary-directory", "", nullptr);
  return flags;
}

resources::resources(const arguments& given, bool with_memory)
    : quiet(given.has("quiet")), asked_for_progress(given.has("progress")) {
  const std::optional<std::string> path = given.one("config");
  try {
    config = path ? read_config(*path) : find_config();
  } catch (const usage_error& cause) {
    // GNU sort's -c checks its operand, so here that file would be taken for a config.
    if (!path || given.one("format") != "lines" || !given.operands().empty()) throw;
    throw usage_error(cause.what() +
                      std::string(" (-c names a config file; 'squaresort check' checks order)"));
  }

  const auto apply = [&](std::string_view key, const std::string& flag) {
    const std::optional<std::string> value = given.one(flag);
    try {
      if (value) apply_setting(config, key, *value);
    } catch (const usage_error& cause) {
      throw usage_error("--" + flag + ": " + cause.what());
    }
  };
  apply("memory", "buffer-size");
  apply("threads", "parallel");
  for (const std::string& key : config_keys()) {
    std::string flag = key;
    std::ranges::replace(flag, '_', '-');
    if (key != "disk" && (key != "memory" || with_memory)) apply(key, flag);
  }
  std::vector<scratch_disk> flagged;
  for (const char* flag : {"disk", "temporary-directory"}) {
    for (const std::string& folder : given.all(flag)) {
      if (folder.empty()) throw usage_error("--disk is given an empty value");
      flagged.emplace_back(folder);
    }
  }
  if (!flagged.empty()) config.disks = flagged;
  else
    for (const std::string& notice : config.notices) warn({notice});
  configured_memory = config.settings.memory;
  config.settings = with_defaults(config.settings);
}

void resources::warn(const warning& given) const {
  if (!quiet) print_warning(given);
}

bool resources::shows_progress() const {
  return !quiet && (asked_for_progress || ::isatty(STDERR_FILENO) != 0);
}

void resources::apply_to(file_job& job) const {
  job.disks = config.disks;
  job.disk_type = config.disk_type;
  job.whole_process = true;
  job.on_warning = [this](const warning& given) { warn(given); };
  job.on_temporary_file = remove_on_signal;
  job.on_done = ignore_ending_signals;
}

} // namespace squaresort::cli
