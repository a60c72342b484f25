#include "bench/workload.hpp"

#include "bench/slow_disks.hpp"
#include "io/scratch_space.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <sys/resource.h>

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

} // namespace

cli::data_format workload::format() const {
  std::vector<std::string> words = format_words;
  // These two stand for C++ structs with a 64-bit key in front.
  if (words.size() == 2 && (words.back() == "record:16" || words.back() == "record:24"))
    words.emplace_back("-k0:u64");
  return cli::data_format::from_words(words);
}

std::string workload::title() const {
  std::string text =
      fmt::format("{}", fmt::join(format_words.begin() + 1, format_words.end(), " "));
  if (!structure.empty()) text = "struct " + structure;
  if (format().is_lines()) text += " (" + style + ")";
  if (disk_rate != 0)
    text += fmt::format(" at {} x {}/s", disk_copies, detail::format_size(disk_rate));
  return fmt::format("{}{}{}, {}, {} in {}", text, opaque ? " opaque" : "", avx2 ? " AVX2" : "",
                     distribution, detail::format_size(size), detail::format_size(memory));
}

trial::trial(const workload& wanted, cli::resources given)
    : work(wanted), settings(std::move(given)), format(wanted.format()),
      data(format, {wanted.size / cli::generator::record_bytes(format),
                    cli::parse_distribution(wanted.distribution), settings.config.settings.seed,
                    cli::parse_line_style(wanted.style)}),
      disks(detail::choose_disks(settings.config.disks, settings.config.disk_type)) {
  settings.config.settings.memory = wanted.memory;
  if (work.disk_rate != 0) simulation = std::make_unique<slow_disks>(work.disk_rate);
  settings.config.settings.environment.calls = simulation.get();
  const std::vector<scratch_disk> configured = disks;
  for (std::size_t copy = 1; copy < wanted.disk_copies; ++copy)
    disks.insert(disks.end(), configured.begin(), configured.end());
}

void trial::measure(const std::function<void()>& timed) {

  std::ofstream("/proc/self/clear_refs") << 5; // Resets the peak RSS.
  const measurement before = counters();
  timed();
  result = counters();
  result.seconds -= before.seconds;
  result.cpu_seconds -= before.cpu_seconds;
  result.bytes_moved -= before.bytes_moved;
}

std::vector<contender> contenders_for(const workload& work) {
  std::vector<contender> contenders;
  if (!work.structure.empty()) {
    add_struct_contenders(work, contenders);
  } else if (work.format_words.size() == 2) { // The vector types have their order built in.
    add_number_contenders(work, contenders);
    add_record_contenders(work, contenders);
  }
  if (contenders.empty() || contenders.front().side != contender::role::ours) {
    if (work.opaque)
      throw usage_error(
          "--opaque applies to u64, record:16, record:24 and gensort, without order flags");
    add_file_contenders(work, contenders);
    std::ranges::stable_sort(contenders, {}, &contender::side);
  }
  const auto without_checksums = [fitted = contenders.front().variants.front()](trial& run) {
    run.settings.config.settings.environment.checksums = false;
    fitted(run);
  };
  contenders.push_back(
      {"unchecked", "squaresort, no checksums", contender::role::ours, {without_checksums}});
  contenders.push_back(io_floor());
  return contenders;
}

} // namespace squaresort::bench
