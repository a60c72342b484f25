#pragma once

#include <squaresort/file_job.hpp>

#include "common/arguments.hpp"
#include "config/config_file.hpp"

namespace squaresort::cli {

/// The memory, threads and disks of a run: flags first, then the config file, then defaults.
struct resources {
  static flag_set flags();
  /// Without `with_memory`, the caller reads `--memory` itself.
  explicit resources(const arguments& given, bool with_memory = true);

  /// Prints a warning, unless `--quiet`.
  void warn(const warning& given) const;
  [[nodiscard]] bool shows_progress() const;
  /// Gives `job` these disks, and the program's ways with memory, warnings and signals. It then
  /// refers to this object.
  void apply_to(file_job& job) const;

  detail::configuration config;
  std::size_t configured_memory = 0; ///< As it was given; 0 if `config` has the default.
  bool quiet;
  bool asked_for_progress;
};

} // namespace squaresort::cli
