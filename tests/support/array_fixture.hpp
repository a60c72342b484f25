#pragma once

#include "support/job_fixture.hpp"

#include <fmt/format.h>

namespace squaresort::test {

/// A job on an array of `folder_devices`.
class array_fixture : public job_fixture {
protected:
  array_fixture() { settings.environment.calls = &devices; }

  [[nodiscard]] std::string on_device(std::size_t device, const std::string& name = "") const {
    std::filesystem::create_directories(folder / fmt::format("dev{}", device));
    return folder / fmt::format("dev{}/{}", device, name);
  }

  /// Gives each of `count` devices scratch, a part, and an equal share of `records` as an input.
  void spread(std::string_view records, std::size_t record_bytes, std::size_t count) {
    job.inputs = job.outputs = {};
    job.disks.clear();
    const auto start = [&](std::size_t i) {
      return records.size() / record_bytes * i / count * record_bytes;
    };
    for (std::size_t i = 0; i < count; ++i) {
      job.inputs.push_back(
          folder.write(on_device(i, "in"), records.substr(start(i), start(i + 1) - start(i))));
      job.outputs.push_back(on_device(i, "out"));
      job.disks.emplace_back(on_device(i));
    }
  }

  /// The same for records of 12 bytes with many equal keys. Returns them stably sorted.
  std::string spread_ties(std::size_t num_records, std::size_t count) {
    const auto records = make_tagged<12>("range-sqrt", num_records);
    job.format = "record:12";
    job.keys = {"0:u32"};
    job.stable = true;
    spread(to_bytes(records), 12, count);
    return to_bytes(stably_sorted(records, by_key));
  }

  [[nodiscard]] std::string joined_parts() const {
    std::string all;
    for (const std::string& path : job.outputs) all += read_file(path);
    return all;
  }

  folder_devices devices;
};

} // namespace squaresort::test
