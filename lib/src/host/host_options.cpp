#include "host/host_options.hpp"

#include "support/host_exception.hpp"

#include <squaresort/detail/settings.hpp>

namespace squaresort::detail {

imported_options::imported_options(const core::settings& given)
    : options(options_from(given)), watch_(nullptr, given.unwatch) {
  if (given.progress != nullptr) {
    progress = [tell = given.progress, context = given.context](const squaresort::progress& now) {
      pass_on(tell(context, {now.phase.data(), now.phase.size()}, now.bytes_done, now.bytes_total));
    };
  }
  if (given.watch_for_stop != nullptr) {
    stop_ = std::stop_source();
    stop_token = stop_.get_token();
    const auto stop = [](void* source) { static_cast<std::stop_source*>(source)->request_stop(); };
    void* watch = nullptr;
    pass_on(given.watch_for_stop(given.context, stop, &stop_, watch));
    watch_.reset(watch);
  }
}

void deliver(const report& done, core::receiver<core::figures> to) {
  std::vector<core::figures::phase> phases;
  std::vector<core::figures::disk> disks;
  std::vector<core::figures::device> devices;
  phases.reserve(done.phases.size());
  disks.reserve(done.disks.size());
  devices.reserve(done.devices.size());
  for (const report::phase& each : done.phases) phases.push_back({each.name.c_str(), each.seconds});
  for (const report::disk& each : done.disks)
    disks.push_back({each.path.c_str(), each.bytes_read, each.bytes_written});
  for (const report::device& each : done.devices)
    devices.push_back({each.path.c_str(), each.scratch_bytes, each.busy_seconds});
  pass_on(to.take(to.context, {.records = done.records,
                               .input_bytes = done.input_bytes,
                               .bytes_read = done.bytes_read,
                               .bytes_written = done.bytes_written,
                               .columns = done.columns,
                               .buckets = done.buckets,
                               .peak_scratch_bytes = done.peak_scratch_bytes,
                               .seconds = done.seconds,
                               .levels = done.levels,
                               .phases = {phases.data(), phases.size()},
                               .disks = {disks.data(), disks.size()},
                               .devices = {devices.data(), devices.size()},
                               .limiting_device = done.limiting_device.c_str(),
                               .kernel = done.kernel.c_str()}));
}

} // namespace squaresort::detail
