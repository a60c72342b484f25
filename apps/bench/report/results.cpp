#include "bench/report/results.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace squaresort::bench {

measurement standing::median() const {
  std::vector<measurement> sorted = runs;
  std::ranges::sort(sorted, {}, &measurement::seconds);
  return sorted.at(sorted.size() / 2);
}

double standing::spread() const {
  const auto [fastest, slowest] = std::ranges::minmax(runs, {}, &measurement::seconds);
  return (slowest.seconds - fastest.seconds) / median().seconds;
}

bool standing::correct() const {
  return !failed && std::ranges::all_of(runs, &measurement::correct);
}

const standing* comparison::best(contender::role side) const {
  const standing* found = nullptr;
  for (const standing& each : standings) {
    if (each.side != side || each.runs.empty() ||
        (side == contender::role::ours && each.id != "fitted"))
      continue;
    if (found == nullptr || each.median().seconds < found->median().seconds) found = &each;
  }
  return found;
}

double comparison::ratio(const standing& other) const {
  const standing* const ours = best(contender::role::ours);
  return ours == nullptr || other.runs.empty() ? 0
                                               : other.median().seconds / ours->median().seconds;
}

table to_table(const comparison& compared) {
  table rows{{"contender", "seconds", "spread", "MB/s", "CPU s", "moved", "RSS MiB", "time / ours",
              "result"}};
  const auto size = static_cast<double>(compared.work.size);
  for (const standing& each : compared.standings) {
    if (each.runs.empty()) {
      rows.push_back({each.name, "-", "-", "-", "-", "-", "-", "-", "FAILED"});
      continue;
    }
    const measurement run = each.median();
    rows.push_back({each.name, fmt::format("{:.2f}", run.seconds),
                    each.runs.size() > 1 ? fmt::format("{:.0f}%", 100 * each.spread()) : "-",
                    fmt::format("{:.0f}", size / run.seconds / 1e6),
                    fmt::format("{:.1f}", run.cpu_seconds),
                    fmt::format("{:.2f}N", static_cast<double>(run.bytes_moved) / size),
                    std::to_string(run.peak_rss_bytes / detail::mib),
                    compared.ratio(each) > 0 ? fmt::format("{:.2f}", compared.ratio(each)) : "-",
                    each.failed      ? "FAILED"
                    : each.correct() ? "ok"
                                     : "WRONG"});
  }
  return rows;
}

table to_table(const std::vector<memory_point>& points) {
  table rows{{"distribution", "keys", "sort_in_memory", "std::sort", "time / ours"}};
  for (const memory_point& each : points) {
    rows.push_back({each.distribution, std::to_string(each.count), fmt::format("{:.2f}", each.ours),
                    fmt::format("{:.2f}", each.standard),
                    fmt::format("{:.2f}", each.standard / each.ours)});
  }
  return rows;
}

std::vector<std::string> remarks(const comparison& compared) {
  const standing* const ours = compared.best(contender::role::ours);
  if (ours == nullptr) return {};
  const measurement run = ours->median();
  const auto& [alone, scheduling, committing, submitting] = run.serial_seconds;
  std::vector<std::string> lines{
      fmt::format("Serial CPU seconds: {:.2f} on the calling thread, {:.2f} under the workers' "
                  "lock, {:.2f} committing, {:.2f} submitting.",
                  alone, scheduling, committing, submitting)};
  if (const auto ideal = compared.work.ideal_seconds())
    lines.push_back(fmt::format("Simulated: squaresort takes {:.2f} times the ideal of {:.2f} s.",
                                run.seconds / *ideal, *ideal));
  return lines;
}

std::string to_text(const table& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::string text;
  for (const auto& row : rows) {
    text += fmt::format("  {:<{}}", row.front(), widths.front());
    for (std::size_t i = 1; i < row.size(); ++i) text += fmt::format("  {:>{}}", row[i], widths[i]);
    text += '\n';
  }
  return text;
}

std::string to_json(const results& all) {
  using json = nlohmann::ordered_json;
  json root{{"machine", all.machine}, {"workloads", json::array()}, {"in_memory", json::array()}};
  for (const comparison& compared : all.comparisons) {
    const workload& work = compared.work;
    json entry{{"title", work.title()},
               {"format", work.format().name},
               {"distribution", work.distribution},
               {"bytes", work.size},
               {"memory", work.memory},
               {"simulated", work.array.bytes_per_second != 0}};
    if (const auto ideal = work.ideal_seconds()) entry["ideal_seconds"] = *ideal;
    for (const standing& each : compared.standings) {
      json figures{{"name", each.name}, {"correct", each.correct()}};
      if (!each.runs.empty()) {
        const measurement run = each.median();
        figures.update(json{{"seconds", run.seconds},
                            {"spread", each.spread()},
                            {"mb_per_second", static_cast<double>(work.size) / run.seconds / 1e6},
                            {"cpu_seconds", run.cpu_seconds},
                            {"serial_cpu_seconds", run.serial_seconds},
                            {"bytes_moved", run.bytes_moved},
                            {"peak_rss_bytes", run.peak_rss_bytes},
                            {"time_over_ours", compared.ratio(each)}});
      }
      for (const measurement& run : each.runs) figures["all_seconds"].push_back(run.seconds);
      entry["contenders"].push_back(std::move(figures));
    }
    root["workloads"].push_back(std::move(entry));
  }
  for (const memory_point& each : all.in_memory) {
    root["in_memory"].push_back({{"distribution", each.distribution},
                                 {"keys", each.count},
                                 {"sort_in_memory", each.ours},
                                 {"std_sort", each.standard}});
  }
  return root.dump(2, ' ', false, json::error_handler_t::replace) + "\n";
}

} // namespace squaresort::bench
