#include "bench/workload.hpp"

#include "bench/isolation.hpp"
#include "io/scratch/private_disk.hpp"
#include "io/scratch/scratch_space.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/resource.h>
#include <unistd.h>

#include <chrono>
#include <fstream>

namespace squaresort::bench {
namespace {

/// The figure after `key` in one of the kernel's "key: value" files.
std::uint64_t kernel_figure(const char* path, std::string_view key) {
  std::ifstream file(path);
  std::string word;
  while (file >> word && word != key) {
  }
  std::uint64_t value = 0;
  file >> value;
  return value;
}

/// The kernel's counts for this process, which include the children that it has waited for.
measurement counters() {
  measurement now;
  now.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  now.bytes_moved =
      kernel_figure("/proc/self/io", "rchar:") + kernel_figure("/proc/self/io", "wchar:");
  now.peak_rss_bytes = kernel_figure("/proc/self/status", "VmHWM:") * detail::kib;
  for (const auto who : {RUSAGE_SELF, RUSAGE_CHILDREN}) {
    rusage usage{};
    ::getrusage(who, &usage);
    for (const timeval& time : {usage.ru_utime, usage.ru_stime})
      now.cpu_seconds += static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_usec) / 1e6;
    if (who == RUSAGE_CHILDREN)
      now.peak_rss_bytes =
          std::max(now.peak_rss_bytes, static_cast<std::uint64_t>(usage.ru_maxrss) * detail::kib);
  }
  return now;
}

/// The host of a virtual machine may have taken idle memory back, and be slow to supply it again.
void wake_memory(std::size_t num_bytes) {
  const detail::buffer memory(num_bytes);
  std::ranges::fill(memory.span(), 1);
}

std::string describe(const array_setup& array, bool on_files) {
  std::string text = fmt::format(" on {} simulated disks of {:.4g} MB/s", array.copies,
                                 array.bytes_per_second / 1e6);
  if (array.seek_seconds != 0)
    text += fmt::format(" and {:g} ms a seek", 1000 * array.seek_seconds);
  if (array.last_disk_speed != 1)
    text += fmt::format(", one at {:g} of that", array.last_disk_speed);
  if (array.is_one_mount) text += " behind one mount";
  if (array.layout == array_setup::files::spread)
    text += on_files ? ", each with an input and a part" : ", in a vector";
  if (array.layout == array_setup::files::one_output) text += ", each with an input, to one output";
  return text;
}

/// A style has no effect on a format that does not take it.
cli::generator::settings data_settings(const workload& work, const cli::data_format& format,
                                       std::uint64_t seed) {
  cli::generator::settings chosen{0, cli::parse_distribution(work.distribution), seed};
  const cli::line_style& style = cli::line_style::named(work.style);
  if (format.takes_style(style.name)) chosen.style = style;
  chosen.num_records = work.size / cli::generator::record_bytes(format, chosen.style);
  return chosen;
}

/// Puts the trial's disks, inputs and outputs on simulated disks.
void simulate(trial& run) {
  const array_setup& array = run.work.array;
  const std::filesystem::path root =
      output_path(run.disks.front().folder, ::getpid()).native() + array_suffix;
  std::vector<simulated_array::drive> drives;
  const auto add_drive = [&] {
    drives.push_back(
        {root / std::to_string(drives.size()), array.bytes_per_second, array.seek_seconds});
    return drives.back().folder;
  };
  std::vector<std::filesystem::path> folders;
  const std::vector<scratch_disk> configured = std::exchange(run.disks, {});
  for (std::size_t index = 0; index < array.copies * configured.size(); ++index) {
    const scratch_disk& like = configured[index % configured.size()];
    run.disks.emplace_back(folders.emplace_back(add_drive()), like.cap_bytes,
                           array.seek_seconds != 0 ? disk_type::hdd : like.type);
  }
  drives.back().bytes_per_second *= array.last_disk_speed;

  using enum array_setup::files;
  if (array.layout == apart) {
    run.input_folders = {add_drive()};
    run.output_folders = {add_drive()};
  } else if (array.layout != elsewhere) {
    run.input_folders = run.output_folders = folders;
    if (array.layout == one_output) run.output_folders.resize(1);
  }
  run.simulation = std::make_unique<simulated_array>(drives);
  run.simulation->shows_one_number = array.is_one_mount;
  run.settings.config.settings.environment.calls = run.simulation.get();
}

} // namespace

std::optional<double> workload::ideal_seconds() const {
  if (array.bytes_per_second == 0 || array.layout == array_setup::files::apart) return std::nullopt;
  const double on_one = static_cast<double>(size) / array.bytes_per_second;
  const double on_all = on_one / (static_cast<double>(array.copies) - 1 + array.last_disk_speed);
  if (array.layout == array_setup::files::elsewhere) return 2 * on_all;
  return array.layout == array_setup::files::one_output ? 2 * on_all + on_one : 4 * on_all;
}

cli::data_format workload::format() const {
  std::vector<std::string> words = format_words;
  // These stand for C++ structs with a 64-bit key in front.
  if (words.size() == 2 && (words.back() == "record:16" || words.back() == "record:24" ||
                            (opaque && words.back().starts_with("record:"))))
    words.emplace_back("-k0:u64");
  return cli::data_format::from_words(words);
}

detail::codec_choice workload::compression() const {
  return detail::compression({.output_compression = codec}).of_output("-");
}

std::string workload::title() const {
  std::string text =
      fmt::format("{}", fmt::join(format_words.begin() + 1, format_words.end(), " "));
  if (!structure.empty()) text = "struct " + structure;
  if (format().takes_style(style)) text += " (" + style + ")";
  if (!codec.empty()) text += " in " + codec;
  if (sorted_inputs != 0) text += fmt::format(", merging {} files", sorted_inputs);
  if (limit) text += fmt::format(", the first {}", *limit);
  if (threads != 0) text += fmt::format(" on {} threads", threads);
  if (array.bytes_per_second != 0) text += describe(array, on_files);
  return fmt::format("{}{}{}, {}, {} in {}", text, opaque ? " opaque" : "", avx2 ? " AVX2" : "",
                     distribution, detail::format_size(size), detail::format_size(memory));
}

trial::trial(const workload& wanted, cli::resources given)
    : work(wanted), settings(std::move(given)), format(wanted.format()),
      data(format, data_settings(wanted, format, settings.config.settings.seed)),
      disks(detail::choose_disks(settings.config.disks, settings.config.disk_type)) {
  settings.config.settings.memory = wanted.memory;
  if (work.threads != 0) settings.config.settings.threads = work.threads;
  settings.config.settings.environment.meter = &meter;
  input_folders = output_folders = {disks.front().folder};
  if (work.ideal_seconds()) {
    disks.erase(disks.begin() + 1, disks.end());
    settings.config.settings.compress = false;
  }
}

void trial::start_simulation() {
  if (work.array.bytes_per_second != 0) simulate(*this);
}

void trial::measure(const std::function<void()>& timed) {
  wake_memory(work.memory);
  std::ofstream("/proc/self/clear_refs") << 5; // Resets the peak RSS.
  if (simulation) simulation->set_running(true);
  const measurement before = counters();
  const std::int64_t own_before = detail::serial_meter::thread_time();
  timed();
  const std::int64_t alone =
      meter.shared == 0 ? 0 : detail::serial_meter::thread_time() - own_before - meter.shared;
  result = counters();
  if (simulation) simulation->set_running(false);
  result.seconds -= before.seconds;
  result.cpu_seconds -= before.cpu_seconds;
  result.bytes_moved -= before.bytes_moved;
  std::ranges::transform(
      std::array<std::int64_t, 4>{alone, meter.scheduling, meter.committing, meter.submitting},
      result.serial_seconds.begin(),
      [](std::int64_t nanoseconds) { return static_cast<double>(nanoseconds) / 1e9; });
}

std::vector<contender> contenders_for(const workload& work) {
  std::vector<contender> contenders;
  if (!work.structure.empty()) {
    add_struct_contenders(work, contenders);
  } else if (work.format_words.size() == 2 &&
             !work.on_files) { // The vector types have their order built in.
    add_number_contenders(work, contenders);
    add_record_contenders(work, contenders);
    add_array_peers(work, contenders);
  }
  const bool on_files = contenders.empty() || contenders.front().side != contender::role::ours;
  if (on_files) {
    if (work.opaque)
      throw usage_error("--opaque applies to u64, gensort and records of 16, 24, 64 and 1024 "
                        "bytes, without order flags");
    add_file_contenders(work, contenders);
    std::ranges::stable_sort(contenders, {}, &contender::side);
  }
  const auto add_variant = [&](const char* id, const char* name, void (*change)(options&)) {
    const auto sort = [change, fitted = contenders.front().variants.front()](trial& run) {
      change(run.settings.config.settings);
      fitted(run);
    };
    contenders.push_back({id, name, contender::role::ours, {sort}});
  };
  add_variant("unchecked", "squaresort, no checksums",
              [](options& ours) { ours.environment.checksums = false; });
  add_variant("unpacked", "squaresort --compress no", [](options& ours) { ours.compress = false; });
  if (work.codec.empty()) contenders.push_back(on_files ? file_floor() : io_floor());
  return contenders;
}

} // namespace squaresort::bench
