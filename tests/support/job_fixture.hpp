#pragma once

#include "support/data.hpp"
#include "support/files.hpp"
#include "support/watched_calls.hpp"

#include <squaresort/files.hpp>

namespace squaresort::test {

/// A job that sorts "in" to "out" in a folder of its own, with so little memory that a few
/// megabytes need scratch.
class job_fixture : public testing::Test {
protected:
  /// Writes `count` keys to "in", and returns them sorted.
  std::string write_keys(std::size_t count, std::string_view distribution = "uniform") const {
    const std::vector<std::uint64_t> keys = make_keys(distribution, count);
    folder.write("in", to_bytes(keys));
    return to_bytes(stably_sorted(keys));
  }
  [[nodiscard]] std::string read(std::string_view name) const { return read_file(folder / name); }

  /// Runs `sort` with options that stop it at its `step`-th report of progress. False if it
  /// finished first.
  bool stopped_at(int step, const std::function<void(const options&)>& sort) const {
    std::stop_source stop;
    options brief = settings;
    brief.stop_token = stop.get_token();
    brief.progress = [&](const progress& /*now*/) {
      if (--step == 0) stop.request_stop();
    };
    try {
      sort(brief);
    } catch (const cancelled&) {
      return true;
    }
    return false;
  }
  bool stopped_at(int step) const {
    return stopped_at(step, [this](const options& brief) { sort_files(job, brief); });
  }

  temp_folder folder;
  file_job job{.inputs = {folder / "in"},
               .outputs = {folder / "out"},
               .format = "u64",
               .disks = {folder.path()}};
  options settings{.memory = 2 * detail::mib, .threads = 2};
};

} // namespace squaresort::test
