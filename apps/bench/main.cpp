#include "bench/file_trial.hpp"
#include "bench/isolation.hpp"
#include "bench/report/charts.hpp"
#include "common/process.hpp"
#include "io/scratch/private_disk.hpp"
#include "job/output/appended_files.hpp"
#include "job/setup/preflight.hpp"
#include "job/setup/room.hpp"
#include "support/sizes.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hwy/targets.h>

#include <fstream>

namespace squaresort::bench {
namespace {

void write_text(const std::string& path, std::string_view text) {
  detail::appended_files output({.outputs = {path}, .on_temporary_file = cli::remove_on_signal},
                                std::array{std::uint64_t{text.size()}});
  output.append(0, text);
  output.publish();
}

using namespace detail;

const std::vector<std::string> usual_contenders{"fitted", "square", "sort",  "ksort",   "sorter",
                                                "stream", "gnu",    "plain", "command", "floor"};
const std::vector<std::string> other_contenders{"unchecked", "unguessed", "unpacked", "checkpoint",
                                                "copies"};

cli::flag_set flags() {
  cli::flag_set all("Options");
  all.value("size", "SIZE,...",
            "the sizes of the data (default 256MiB); --memory takes a list too (default 64MiB)")
      .value("format", "F",
             "u64 (the default), u32, f64, record:16, record:24, gensort or lines; other formats "
             "have no peer but --command")
      .value("codec", "CODEC[:LEVEL]",
             "compress the input and the output: gzip, zstd, xz, bzip2 or lz4")
      .value("command", "NAME=SCRIPT",
             "a contender: a bash script that sorts $INPUT to $OUTPUT, with $SCRATCH, $MEMORY_MIB, "
             "$THREADS, $FORMAT, $ORDER and $CODEC, or declines with status 77; repeatable")
      .value("dist", "D,...", "the distributions, as for 'squaresort gen', or 'all'")
      .value("style", "S",
             ("lines: one of " + cli::line_style::names() + "; gensort: ascii").c_str())
      .value("key,k", "KEY", "a key, as for 'squaresort sort'")
      .value("field-separator,t", "CHAR", "lines: fields end at CHAR")
      .value("order", "FLAG",
             "any other order flag of 'squaresort sort', as in --order=-V; repeatable")
      .value("merge", "N", "merge N sorted files")
      .value("limit", "N", "write only the first N records")
      .value("struct", "NAME",
             fmt::format("in place of a format, a C++ struct and its comparator: {}",
                         fmt::join(structure_names(), ", "))
                 .c_str())
      .flag("opaque",
            "give the library a comparator, and not the key; also for record:64 and record:1024")
      .flag("avx2", "keep the vector kernel to AVX2")
      .value("only", "ID,...",
             fmt::format("of {}; and, only on request, {}", fmt::join(usual_contenders, ", "),
                         fmt::join(other_contenders, ", "))
                 .c_str())
      .value("disk-rate", "SIZE", "hold each disk to SIZE a second, to see how disks add up")
      .value("repeats", "N", "runs of each contender (default 3)")
      .value("peer-repeats", "N",
             "runs of each peer, which take much longer (default: as --repeats)")
      .flag("suite", "run the standard set of workloads, scaled from --size and --memory")
      .value(
          "group", "NAME,...",
          fmt::format("only these parts of --suite: {}", fmt::join(suite_groups(), ", ")).c_str())
      .value("array", "NAME,...",
             fmt::format("run workloads on simulated disk arrays and many threads, scaled from a "
                         "--size of 800MB: 'all', or of {}",
                         fmt::join(array_names(), ", "))
                 .c_str())
      .flag("paper", "run the paper's in-memory experiment, alone or after --suite")
      .value("paper-keys", "N", "its largest array (default 16777216)")
      .value("json", "FILE", "write the results as JSON")
      .value("html", "FILE", "write them as one page with charts")
      .value("svg", "FILE", "write the chart of ratios")
      .flag("version", "show the version")
      .include(cli::resources::flags());
  return all;
}

std::vector<std::string> list_of(const cli::arguments& given, std::string_view flag,
                                 const std::string& otherwise) {
  const std::string text = given.one(flag).value_or(otherwise);
  const auto parts = split(text, ',');
  return {parts.begin(), parts.end()};
}

/// Leaves `work` only the contenders that `--only` names.
void apply_only(const cli::arguments& given, workload& work) {
  const std::vector<std::string> wanted = list_of(given, "only", "");
  std::vector<std::string> known = usual_contenders;
  known.insert(known.end(), other_contenders.begin(), other_contenders.end());
  for (const std::string& id : wanted) {
    if (std::ranges::count(known, id) == 0)
      throw usage_error(
          fmt::format("unknown contender {}; choose from {}", quote(id), fmt::join(known, ", ")));
  }
  if (given.has("suite"))
    std::erase_if(work.only,
                  [&](const std::string& id) { return std::ranges::count(wanted, id) == 0; });
  else work.only = wanted;
}

std::vector<workload> choose_arrays(const cli::arguments& given) {
  const std::uint64_t size = parse_size(given.one("size").value_or("800MB"));
  if (size < mib) throw usage_error("--size must be at least 1MiB");
  std::vector<workload> chosen;
  for (const std::string& name :
       given.one("array") == "all" ? array_names() : list_of(given, "array", "")) {
    chosen.push_back(array_workload(name, size));
    if (given.has("only")) apply_only(given, chosen.back());
  }
  return chosen;
}

std::vector<workload> choose_workloads(const cli::arguments& given, std::size_t configured_memory) {
  if (given.has("group") && !given.has("suite")) throw usage_error("--group needs --suite");
  if (given.has("array")) return choose_arrays(given);
  if (given.has("paper") && !given.has("suite")) return {};
  workload base{{"--format", given.one("format").value_or("u64")}};
  if (const auto separator = given.one("field-separator"))
    base.format_words.push_back("-t" + *separator);
  for (const std::string& key : given.all("key")) base.format_words.push_back("-k" + key);
  for (const std::string& flag : given.all("order")) base.format_words.push_back(flag);
  base.style = given.one("style").value_or(base.style);
  base.opaque = given.has("opaque");
  base.avx2 = given.has("avx2");
  base.array.bytes_per_second =
      static_cast<double>(parse_size(given.one("disk-rate").value_or("0B")));
  base.codec = given.one("codec").value_or("");
  if (given.has("codec") && base.compression().kind == nullptr)
    throw usage_error("--codec takes the name of a codec");
  for (const std::string& text : given.all("command")) {
    const std::size_t end = text.find('=');
    if (end == std::string::npos)
      throw usage_error("write --command NAME=SCRIPT, not " + quote(text));
    base.commands.push_back({text.substr(0, end), text.substr(end + 1)});
  }
  base.sorted_inputs = given.count("merge", 0, 1, 256);
  if (given.has("limit")) base.limit = given.count("limit", 0, 1, 1'000'000);
  const bool merges = given.has("merge");
  if ((merges || base.limit) && !base.codec.empty())
    throw usage_error("--merge and --limit take no --codec");
  if (merges && !base.commands.empty())
    throw usage_error("a --command gets one input, and cannot --merge");
  base.on_files = !base.codec.empty() || !base.commands.empty() || merges || base.limit;
  base.only = usual_contenders;
  if (const auto name = given.one("struct")) choose_structure(base, *name);
  const std::vector<std::string> distributions =
      given.one("dist") == "all" ? cli::distribution_names() : list_of(given, "dist", "uniform");

  std::vector<workload> chosen;
  for (const std::string& size : list_of(given, "size", "256MiB")) {
    for (const std::string& memory :
         list_of(given, "memory",
                 configured_memory != 0 ? format_budget(configured_memory) : "64MiB")) {
      configuration checked;
      apply_setting(checked, "memory", memory);
      base.size = parse_size(size);
      base.memory = checked.settings.memory;
      if (base.size < mib) throw usage_error("--size must be at least 1MiB");
      if (given.has("suite")) {
        const auto groups = given.has("group") ? list_of(given, "group", "") : suite_groups();
        for (const workload& each : standard_suite(groups, base.size, base.memory)) {
          chosen.push_back(each);
          if (each.on_files) chosen.back().commands = base.commands;
        }
        continue;
      }
      for (const std::string& distribution : distributions)
        chosen.emplace_back(base).distribution = distribution;
    }
  }
  if (given.has("only")) {
    for (workload& work : chosen) apply_only(given, work);
  }
  return chosen;
}

std::string describe_machine(const cli::resources& settings,
                             const std::vector<scratch_disk>& disks) {
  std::string cpu = "an unknown CPU";
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name"))
      cpu = trim(std::string_view(line).substr(line.find(':') + 1));
  }
  const auto targets = hwy::SupportedTargets() & HWY_TARGETS;
  std::string text = fmt::format("{} with {}, {} threads, {} of RAM; scratch on", cpu,
                                 hwy::TargetName(targets & -targets),
                                 settings.config.settings.threads, format_size(usable_memory()));
  for (const scratch_disk& each : disks) text += " " + quote(each.folder.native());
  return text;
}

bool has_declined(const standing& entry) {
  return std::ranges::any_of(entry.runs, &measurement::declined);
}

/// Contenders take turns, so that a slow minute of the disk falls on all of them.
comparison compare(const workload& work, std::vector<contender> contenders,
                   const cli::resources& settings, unsigned repeats, unsigned peer_repeats) {
  comparison compared{work, {}};
  for (const contender& each : contenders)
    compared.standings.push_back({each.id, each.name, each.side, {}});
  for (unsigned round = 0; round < std::max(repeats, peer_repeats); ++round) {
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      standing& entry = compared.standings[i];
      if (entry.failed || has_declined(entry) ||
          round >= (entry.side == contender::role::peer ? peer_repeats : repeats))
        continue;
      std::optional<measurement> best;
      for (const auto& variant : std::exchange(contenders[i].variants, {})) {
        const std::optional<measurement> run = run_isolated(work, settings, variant);
        if (!run || (best && best->seconds <= run->seconds)) continue;
        best = run;
        contenders[i].variants = {variant};
      }
      if (best) entry.runs.push_back(*best);
      else entry.failed = true;
    }
  }
  std::erase_if(compared.standings, has_declined);
  remove_shared_input(settings);
  return compared;
}

std::vector<contender> select_contenders(const workload& work) {
  std::vector<contender> contenders = contenders_for(work);
  std::erase_if(contenders,
                [&](const contender& each) { return std::ranges::count(work.only, each.id) == 0; });
  return contenders;
}

int run(std::span<const std::string> words) {
  const cli::arguments given(words, flags());
  if (given.print_help("Usage: squaresort-bench [OPTION...]\n\nCompares squaresort with its peers "
                       "on the same data, disks, memory and threads.\n",
                       "  squaresort-bench\n  squaresort-bench --size 4GiB --memory 64MiB,256MiB "
                       "--dist all --html results.html\n")) {
    return cli::success;
  }
  if (given.has("version")) {
    cli::print("squaresort-bench " + std::string(cli::version) + "\n");
    return cli::success;
  }
  if (!given.operands().empty())
    throw usage_error("squaresort-bench makes its own data, and takes no file; see --help");
  const cli::resources settings(given, false);
  const std::vector<workload> workloads = choose_workloads(given, settings.configured_memory);
  const auto repeats = static_cast<unsigned>(given.count("repeats", 3, 1, 1000));
  const auto peer_repeats = static_cast<unsigned>(given.count("peer-repeats", repeats, 1, 1000));
  const std::uint64_t paper_keys = given.count("paper-keys", 16 * mib, kib, gib);
  std::vector<std::pair<std::string, std::string (*)(const results&)>> outputs;
  for (const auto& [flag, render] :
       {std::pair("json", &to_json), std::pair("html", &to_html), std::pair("svg", &ratio_chart)}) {
    if (const auto path = given.one(flag)) {
      output_place(*path).check_writable();
      outputs.emplace_back(*path, render);
    }
  }

  const std::vector<scratch_disk> disks =
      choose_disks(settings.config.disks, settings.config.disk_type);
  file_job warned;
  settings.apply_to(warned);
  warn_of_memory(warned, disks, 0);
  for (const workload& work : workloads) {
    std::ignore =
        trial(work, settings).data.size(); // Any bad value is refused before the first run.
    const std::vector<contender> chosen = select_contenders(work);
    // Data, result and scratch, of which the square shape has two copies.
    const bool is_square = std::ranges::count(chosen, "square", &contender::id) > 0;
    check_space(system_calls::real(), disks, {(is_square ? 4 : 3) * work.size + work.size / 8});
  }

  results all{describe_machine(settings, disks), {}, {}};
  const auto show = [&](const std::string& text) {
    if (!settings.quiet) cli::print(text);
  };
  show(all.machine + "\n");
  bool correct = true;
  for (const workload& work : workloads) {
    show("\n" + work.title() + "\n");
    all.comparisons.push_back(
        compare(work, select_contenders(work), settings, repeats, peer_repeats));
    show(to_text(to_table(all.comparisons.back())));
    for (const std::string& line : remarks(all.comparisons.back())) show("  " + line + "\n");
    for (const standing& each : all.comparisons.back().standings)
      correct = correct && (each.correct() || each.side == contender::role::peer);
  }
  if (given.has("paper")) {
    all.in_memory = run_paper_experiment(paper_keys, repeats);
    show("\nIn memory, 32-bit keys: nanoseconds over n log2 n\n" +
         to_text(to_table(all.in_memory)));
  }
  for (auto& [output, render] : outputs) write_text(output, render(all));
  return correct ? cli::success : cli::check_failed;
}

} // namespace
} // namespace squaresort::bench

int main(int argc, char** argv) {
  squaresort::cli::prepare_process();
  return squaresort::cli::run_reporting_errors("squaresort-bench", [&] {
    return squaresort::bench::run(std::vector<std::string>(argv + 1, argv + argc));
  });
}
