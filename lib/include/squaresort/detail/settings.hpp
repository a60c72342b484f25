#pragma once

#include <squaresort/detail/bits.hpp>
#include <squaresort/detail/failures.hpp>
#include <squaresort/report.hpp>

// The host's side of how options and reports cross the boundary.
namespace squaresort {
namespace detail {

inline options with_memory(std::size_t memory_bytes) {
  options settings;
  settings.memory = memory_bytes;
  return settings;
}

/// Options for a budget that was chosen for STXXL, where two small blocks will do.
inline options with_budget(std::size_t memory_bytes) {
  return with_memory(memory_bytes != 0 && memory_bytes < mib ? mib : memory_bytes);
}

/// A copy of `options`, in the form that the core takes.
class SQUARESORT_BY_STANDARD exported_options : public core::settings {
public:
  explicit exported_options(const options& given) : core::settings(), own_(given) {
    for (const scratch_disk& each : own_.disks)
      folders_.push_back({each.folder.c_str(), each.cap_bytes, each.type});
    memory = own_.memory;
    threads = own_.threads;
    shape = own_.shape;
    seed = own_.seed;
    block_size = own_.block_size;
    compress = own_.compress;
    guess_keys = own_.guess_keys;
    disks = {folders_.data(), folders_.size()};
    environment = &own_.environment;
    context = &own_;
    if (own_.progress) progress = &report_progress;
#if SQUARESORT_CXX20
    if (own_.stop_token.stop_possible()) {
      watch_for_stop = &start_watch;
      unwatch = [](void* watch) { delete static_cast<stop_watch*>(watch); };
    }
#endif
  }
  exported_options(const exported_options&) = delete;
  exported_options& operator=(const exported_options&) = delete;

private:
  static core::failure* report_progress(const void* own, core::list<const char> phase,
                                        std::uint64_t bytes_done, std::uint64_t bytes_total) {
    return guarded([&] {
      squaresort::progress now;
      now.phase = literal_text(phase.data, phase.size);
      now.bytes_done = bytes_done;
      now.bytes_total = bytes_total;
      static_cast<const options*>(own)->progress(now);
    });
  }

#if SQUARESORT_CXX20
  using stop_watch = std::stop_callback<std::function<void()>>;

  static core::failure* start_watch(const void* own, void (*stop)(void*), void* argument,
                                    void*& watch) {
    return guarded([&] {
      watch = new stop_watch(static_cast<const options*>(own)->stop_token, [=] { stop(argument); });
    });
  }
#endif

  options own_;
  std::vector<core::disk> folders_;
};

/// The values of `given`, without its callbacks. Both sides use this.
inline options options_from(const core::settings& given) {
  options result;
  result.memory = given.memory;
  result.threads = given.threads;
  result.shape = given.shape;
  result.seed = given.seed;
  result.block_size = given.block_size;
  result.compress = given.compress;
  result.guess_keys = given.guess_keys;
  for (const core::disk& each : given.disks)
    result.disks.emplace_back(each.path, each.cap_bytes, each.type);
  result.environment = *given.environment;
  return result;
}

inline report report_from(const core::figures& given) {
  report result;
  result.records = given.records;
  result.input_bytes = given.input_bytes;
  result.bytes_read = given.bytes_read;
  result.bytes_written = given.bytes_written;
  result.seconds = given.seconds;
  result.levels = given.levels;
  result.columns = given.columns;
  result.buckets = given.buckets;
  result.peak_scratch_bytes = given.peak_scratch_bytes;
  result.limiting_device = given.limiting_device;
  result.kernel = given.kernel;
  for (const core::figures::phase& each : given.phases) {
    result.phases.emplace_back();
    result.phases.back().name = each.name;
    result.phases.back().seconds = each.seconds;
  }
  for (const core::figures::disk& each : given.disks) {
    result.disks.emplace_back();
    result.disks.back().path = each.path;
    result.disks.back().bytes_read = each.bytes_read;
    result.disks.back().bytes_written = each.bytes_written;
  }
  for (const core::figures::device& each : given.devices) {
    result.devices.emplace_back();
    result.devices.back().path = each.path;
    result.devices.back().scratch_bytes = each.scratch_bytes;
    result.devices.back().busy_seconds = each.busy_seconds;
  }
  return result;
}

inline core::receiver<core::figures> into(report& result) {
  return {&result, [](void* to, const core::figures& given) {
            return guarded([&] { *static_cast<report*>(to) = report_from(given); });
          }};
}

inline core::receiver<core::settings> into(options& result) {
  return {&result, [](void* to, const core::settings& given) {
            return guarded([&] { *static_cast<options*>(to) = options_from(given); });
          }};
}

} // namespace detail
} // namespace squaresort
