#include "bench/workload.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace squaresort::bench {
namespace {

using detail::mib;

class suite_builder {
public:
  suite_builder(std::uint64_t size, std::size_t memory) : size_(size), memory_(memory) {}

  /// Numbers and structs in an `stxxl::vector`.
  void vectors() {
    add({"u64"}, {"square", "sort", "ksort", "sorter", "unchecked", "floor"}).label =
        "64-bit numbers in an STXXL vector";
    // The peers of these are those of the first.
    add({"u64"}, {}).avx2 = true;
    add({"u64"}, {}).opaque = true;
    add({"u64"}, {}).memory = std::max(memory_ / 4, detail::min_user_memory);
    add({"u64"}, {"sort"}).size = memory_ / 4 * 3;
    add({"u32"}, {"sort", "ksort", "floor"});
    add({"f64"}, {"sort", "floor"});
    add({"record:16"}, {"ksort", "floor"});
    for (const std::string& name : std::span(cli::distribution_names()).subspan(1))
      add({"u64"}, {"sort"}).distribution = name;
    halve_from(chosen.size() + 1 - cli::distribution_names().size());
  }

  void structs() {
    const std::size_t first = chosen.size();
    // Each struct takes those of these contenders that it has.
    for (const std::string& name : structure_names())
      choose_structure(add({"u64"}, {"sort", "sorter", "stream"}), name);
    workload& edges = *std::ranges::find(chosen, "edge", &workload::structure);
    edges.only.emplace_back("floor");
    edges.label = "Graph edges in a vector, by your comparator";
    for (const auto& [format, keys] : {std::pair("record:24", "uniform"),
                                       {"record:24", "range-sqrt"},
                                       {"gensort", "uniform"},
                                       {"gensort", "zipf"}}) {
      add({format}, {"sort"}).distribution = keys;
      chosen.back().opaque = true;
    }
    halve_from(first);
  }

  /// From file to file, where any outside command takes part.
  void files() {
    for (const auto& [style, label] :
         {std::pair("log", "A log file, by time"), {"url", "A list of URLs"}, {"csv", ""}}) {
      add_file({"lines"}, {"gnu", "command", "unpacked", "floor"}, style).label = label;
    }
    add_file({"csv", "-kamount:num"}, {"plain", "command", "floor"}).label =
        "A CSV file, by a column of amounts";
    add_file({"gensort"}, {"checkpoint", "command", "floor"}).label = "Binary records of 100 bytes";
    add_file({"u64"}, {"command", "floor"});
    add_file({"npy"}, {"plain"});
    workload& giants = add_file({"record:1M"}, {});
    giants.size = std::max<std::uint64_t>(size_ / 4, 32 * mib);
    giants.memory = detail::min_user_memory;
  }

  /// Input, scratch and output each on a simulated disk of 100 MB/s.
  void slow_disks() {
    for (const auto& [format, style] :
         {std::pair("lines", "log"), {"lines", "url"}, {"csv", "csv"}}) {
      workload& added = add_file({format}, {"unpacked"}, style);
      if (added.format_words.back() == "csv") added.format_words.emplace_back("-kamount:num");
      added.size /= 4;
      added.memory = std::max(memory_ / 4, detail::min_user_memory);
      added.array = {100e6};
    }
    for (const std::size_t copies : {1U, 4U}) {
      workload& limited = add({"u64"}, {});
      limited.size /= 8;
      limited.array = {100 * mib, copies};
    }
  }

  /// What scripts ask of GNU sort.
  void gnu() {
    const std::size_t first = chosen.size();
    add_file({"lines", "-t,", "-k2,2n"}, {"gnu"});
    for (const char* order : {"-k9V", "-k5,5h", "-k6,6M", "-d", "-i"})
      add_file({"lines", order}, {"gnu"}, "listing");
    // With one source, both programs make the same shuffle, which can then be verified.
    add_file({"lines", "-k9R", "--random-source=/dev/zero"}, {"gnu"}, "listing");
    add_file({"lines", "-k1,1V", "-k2,2n"}, {"gnu"}, "bed").label =
        "A genome's BED file, by position";
    for (const std::size_t memory : {memory_, detail::min_user_memory})
      add_file({"lines", "-t,", "-k801,801n"}, {"gnu"}, "wide").memory = memory;
    workload& merge = add_file({"lines"}, {"gnu", "floor"});
    merge.sorted_inputs = 16;
    merge.label = "Merging 16 sorted text files";
    add_file({"lines"}, {"gnu", "floor"}).limit = 1000;
    halve_from(first);
  }

  std::vector<workload> chosen;

private:
  /// For the many workloads whose peers would take most of an hour.
  void halve_from(std::size_t first) {
    for (workload& each : std::span(chosen).subspan(first)) each.size /= 2;
  }

  workload& add(std::vector<std::string> words, std::vector<std::string> others) {
    words.insert(words.begin(), "--format");
    others.emplace_back("fitted");
    return chosen.emplace_back(workload{.format_words = std::move(words),
                                        .size = size_,
                                        .memory = memory_,
                                        .only = std::move(others)});
  }

  workload& add_file(std::vector<std::string> words, std::vector<std::string> others,
                     const char* style = "csv") {
    workload& added = add(std::move(words), std::move(others));
    added.on_files = true;
    added.style = style;
    return added;
  }

  std::uint64_t size_;
  std::size_t memory_;
};

constexpr std::array<std::pair<std::string_view, void (suite_builder::*)()>, 5> groups{
    {{"vectors", &suite_builder::vectors},
     {"structs", &suite_builder::structs},
     {"files", &suite_builder::files},
     {"slow-disks", &suite_builder::slow_disks},
     {"gnu", &suite_builder::gnu}}};

} // namespace

std::vector<std::string> suite_groups() {
  std::vector<std::string> names;
  names.reserve(groups.size());
  for (const auto& each : groups) names.emplace_back(each.first);
  return names;
}

std::vector<workload> standard_suite(const std::vector<std::string>& wanted, std::uint64_t size,
                                     std::size_t memory) {
  suite_builder suite(size, memory);
  for (const std::string& name : wanted) {
    const auto* const group =
        std::ranges::find_if(groups, [&](const auto& each) { return each.first == name; });
    if (group == groups.end())
      throw usage_error(fmt::format("unknown group {}; choose from {}", detail::quote(name),
                                    fmt::join(suite_groups(), ", ")));
    (suite.*group->second)();
  }
  return suite.chosen;
}

} // namespace squaresort::bench
