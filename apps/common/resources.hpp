#pragma once

#include "common/arguments.hpp"
#include "config/config_file.hpp"
#include "engine/context.hpp"

namespace squaresort::cli {

/// The memory, threads and disks of a run: flags first, then the config file, then defaults.
struct resources {
  static flag_set flags();
  /// Without `with_memory`, the caller reads `--memory` itself.
  explicit resources(const arguments& given, bool with_memory = true);

  /// Prints a warning, unless `--quiet`.
  void warn(std::string_view message) const;

  /// Warns of a budget that the machine cannot give.
  void warn_of_memory() const;
  [[nodiscard]] bool shows_progress() const;

  /// The options for the engine. The budget is for the whole process, so it gets a little less.
  [[nodiscard]] options engine_options() const;
  /// With the terminator.
  [[nodiscard]] std::size_t max_line_bytes() const;
  [[nodiscard]] detail::sort_plan make_plan(const detail::record_layout& layout,
                                            std::optional<std::uint64_t> input_bytes,
                                            const std::vector<detail::disk_spec>& disks,
                                            bool keep_last_column = true) const;

  detail::configuration config;
  std::size_t configured_memory = 0; ///< As it was given; 0 if `config` has the default.
  bool quiet;
  bool asked_for_progress;
};

} // namespace squaresort::cli
