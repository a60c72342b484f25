#include "engine/plan/context.hpp"

#include "support/sizes.hpp"
#include "support/system/machine.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail {

plan_request make_request(const options& settings, const record_layout& layout,
                          std::size_t max_line_bytes, std::optional<std::uint64_t> input_bytes) {
  const std::size_t least = std::max(min_engine_memory, 16 * layout.fixed_bytes);
  if (settings.memory < least) {
    throw usage_error(fmt::format("a memory budget of {} is too small; give at least {}",
                                  format_size(settings.memory), format_budget(least)),
                      {{"memory"}});
  }
  return {.input_bytes = input_bytes,
          .record_bytes = layout.fixed_bytes,
          .max_record_bytes = layout.fixed_bytes != 0 ? layout.fixed_bytes : max_line_bytes,
          .memory_bytes = settings.memory,
          .threads = settings.threads,
          .block_bytes = settings.block_size};
}

sort_context::sort_context(const record_order& records, squaresort::options given, disk_list disks,
                           std::shared_ptr<device_set> devices)
    : order(records), settings(with_defaults(std::move(given))),
      space(std::make_shared<scratch_space>(std::move(disks), settings.environment,
                                            std::move(devices))),
      max_line_bytes(settings.memory / 32) {}

plan_request sort_context::request(std::optional<std::uint64_t> input_bytes) const {
  plan_request wanted = make_request(settings, order.traits.layout, max_line_bytes, input_bytes);
  wanted.num_disks = std::max<std::size_t>(space->disks().size(), 1);
  wanted.spinning = space->any_spinning();
  return wanted;
}

void sort_context::check_stop() const {
  if (settings.stop_token.stop_requested()) throw cancelled();
}

void sort_context::enter(std::string_view phase) {
  const clock::time_point now = clock::now();
  if (!progress_.phase.empty()) {
    auto entry = std::ranges::find(figures.phases, progress_.phase, &report::phase::name);
    if (entry == figures.phases.end())
      entry = figures.phases.insert(entry, {std::string(progress_.phase)});
    entry->seconds += std::chrono::duration<double>(now - phase_started_).count();
  }
  progress_.phase = phase;
  phase_started_ = now;
}

void sort_context::advance(std::uint64_t num_bytes) {
  progress_.bytes_done += num_bytes;
  if (progress_.bytes_total != 0)
    progress_.bytes_total = std::max(progress_.bytes_total, progress_.bytes_done);
  if (settings.progress) settings.progress(progress_);
  check_stop();
}

void sort_context::expect(std::uint64_t bytes_left) {
  progress_.bytes_total = progress_.bytes_done + bytes_left;
}

double sort_context::busy_cpus() const {
  const std::chrono::duration<double> passed = clock::now() - started_;
  return static_cast<double>(std::clock() - cpu_at_start_) / CLOCKS_PER_SEC /
         std::max(passed.count(), 1e-3);
}

report sort_context::summary() {
  enter(progress_.phase);
  report result = figures;
  result.seconds = std::chrono::duration<double>(clock::now() - started_).count();
  result.kernel = order.sorts_by_key() ? "vector" : "comparator";
  result.peak_scratch_bytes = space->peak_bytes();
  for (const auto& each : space->disks()) {
    result.disks.push_back({each->path(), each->moved().bytes_read, each->moved().bytes_written});
    result.bytes_read += each->moved().bytes_read;
    result.bytes_written += each->moved().bytes_written;
  }
  for (const auto& each : space->devices().all()) {
    result.devices.push_back({each->path, each->files.bytes_read,
                              each->scratch.bytes_read + each->scratch.bytes_written,
                              each->files.bytes_written, each->queue.served().busy_seconds});
  }
  result.devices = space->devices().by_volume(result.devices);
  if (!result.devices.empty())
    result.limiting_device =
        std::ranges::max(result.devices, {}, &report::device::busy_seconds).path;
  return result;
}

} // namespace squaresort::detail
