#include "support/engine_runner.hpp"

#include "engine/run.hpp"

#include <gtest/gtest.h>

namespace squaresort::test {
namespace {

using namespace detail;

struct string_source final : source {
  std::string_view rest;
  std::optional<std::uint64_t> total;

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return total; }
  std::size_t read(std::span<char> into, const std::stop_token& /*stop*/) override {
    const std::size_t got = rest.empty() ? 0 : rest.copy(into.data(), into.size());
    rest.remove_prefix(got);
    return got;
  }
};

struct string_sink final : serial_sink {
  std::string* bytes = nullptr;
  void append(std::string_view records) override { *bytes += records; }
};

} // namespace

sort_plan engine_runner::plan_for(const record_order& order, std::uint64_t size) const {
  plan_request request =
      sort_context(order, settings, {}).request(from_pipe ? std::nullopt : std::optional(size));
  request.num_disks = caps.size();
  return make_plan(request);
}

std::string engine_runner::sort(const record_order& order, std::string_view input) {
  const temp_folder folder;
  disk_list disks;
  for (const std::uint64_t cap : caps) {
    const std::string name = "disk" + std::to_string(disks.size());
    disks.push_back(make_file_disk(
        {name, cap, disk_type::ssd},
        [&, name](std::size_t /*index*/) {
          return file::nameless(system_calls::of(settings.environment), folder.path(), name);
        },
        0, 0));
  }
  sort_context context(order, settings, disks);
  context.unique = unique;
  string_source from;
  from.rest = input;
  if (!from_pipe) from.total = input.size();
  string_sink to;
  to.bytes = &output;
  output.clear();

  run_sort(context, plan_for(order, input.size()), from, to);
  figures = context.summary();
  figures.bytes_read += input.size();
  figures.bytes_written += output.size();
  for (const auto& each : disks) EXPECT_EQ(each->used_bytes(), 0U) << "scratch has leaked";
  return output;
}

} // namespace squaresort::test
