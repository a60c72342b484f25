#include "bench/workload.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace squaresort::bench {
namespace {

using detail::mib;

class suite_builder {
public:
  suite_builder(std::uint64_t size, std::size_t memory) : size_(size), memory_(memory) {}

  /// One large vector of numbers, in every way.
  void large_vector() {
    add({"u64"}, {"square", "sort", "floor"}).label = "64-bit numbers in an STXXL vector";
    // The peers of these are those of the first.
    add({"u64"}, {}).avx2 = true;
    add({"u64"}, {}).memory = std::max(memory_ / 32 * 3, detail::min_user_memory);
  }

  /// Other numbers and keys in an `stxxl::vector`.
  void vectors() {
    add({"u64"}, {"sort", "ksort", "sorter", "unchecked"});
    add({"u64"}, {}).opaque = true;
    add({"u64"}, {"sort"}).size = memory_ / 4 * 3;
    add({"u32"}, {"sort"});
    add({"f64"}, {"sort"});
    add({"record:16"}, {"ksort"});
    for (const std::string& name : std::span(cli::distribution_names()).subspan(1))
      add({"u64"}, {"sort"}).distribution = name;
  }

  void structs() {
    // Each struct takes those of these contenders that it has.
    for (const std::string& name : structure_names())
      choose_structure(add({"u64"}, {"sort", "sorter", "stream"}), name);
    std::ranges::find(chosen, "edge", &workload::structure)->label =
        "Graph edges in a vector, by your comparator";
    for (const char* keys : {"uniform", "range-sqrt"}) {
      add({"record:24"}, {"sort"}).distribution = keys;
      chosen.back().opaque = true;
    }
  }

  /// By a comparator, in a vector.
  void large_records() {
    for (const char* format : {"record:64", "gensort", "record:1024"})
      add({format}, {"sort", "floor"}).opaque = true;
  }

  /// From file to file, where any outside command takes part.
  void files() {
    for (const auto& [style, label] :
         {std::pair("log", "A log file, by time"), {"url", "A list of URLs"}, {"csv", ""}}) {
      add_file({"lines"}, {"gnu", "command", "floor"}, style).label = label;
    }
    add_file({"csv", "-kamount:num"}, {"command", "floor"}).label =
        "A CSV file, by a column of amounts";
    add_file({"gensort"}, {"checkpoint", "command", "floor"}).label = "Binary records of 100 bytes";
    add_file({"u64"}, {"command", "floor"});
    workload& giants = add_file({"record:1M"}, {});
    giants.size = std::max<std::uint64_t>(size_ / 8, 32 * mib);
    giants.memory = detail::min_user_memory;
  }

  /// Input, scratch and output each on a simulated disk of 100 MB/s.
  void slow_disks() {
    for (const auto& [format, style] :
         {std::pair("lines", "log"), {"lines", "url"}, {"csv", "csv"}}) {
      workload& added = add_file({format}, {"unpacked"}, style);
      if (added.format_words.back() == "csv") added.format_words.emplace_back("-kamount:num");
      added.array = {100e6};
    }
  }

  /// What scripts ask of GNU sort.
  void gnu() {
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
  }

  std::vector<workload> chosen;

private:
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

struct group {
  std::string_view name;
  void (suite_builder::*add)();
  // Groups with many workloads get less of both, or their peers would take hours.
  double size_factor = 1;
  double memory_factor = 1;
};

constexpr std::array<group, 7> groups{
    {{"large-vector", &suite_builder::large_vector, 4.0 * detail::gib / 2e9},
     {"vectors", &suite_builder::vectors, 0.25, 0.25},
     {"structs", &suite_builder::structs, 0.25, 0.25},
     {"large-records", &suite_builder::large_records},
     {"files", &suite_builder::files},
     {"slow-disks", &suite_builder::slow_disks, 0.125, 0.125},
     {"gnu", &suite_builder::gnu, 0.25, 0.25}}};

std::uint64_t scaled(std::uint64_t num_bytes, double factor) {
  return static_cast<std::uint64_t>(std::llround(static_cast<double>(num_bytes) * factor));
}

} // namespace

std::vector<std::string> suite_groups() {
  std::vector<std::string> names;
  names.reserve(groups.size());
  for (const group& each : groups) names.emplace_back(each.name);
  return names;
}

std::vector<workload> standard_suite(const std::vector<std::string>& wanted, std::uint64_t size,
                                     std::size_t memory) {
  std::vector<workload> all;
  for (const std::string& name : wanted) {
    const auto* const found = std::ranges::find(groups, name, &group::name);
    if (found == groups.end())
      throw usage_error(fmt::format("unknown group {}; choose from {}", detail::quote(name),
                                    fmt::join(suite_groups(), ", ")));
    suite_builder suite(scaled(size, found->size_factor),
                        std::max(scaled(memory, found->memory_factor), detail::min_user_memory));
    (suite.*found->add)();
    std::ranges::copy(suite.chosen, std::back_inserter(all));
  }
  return all;
}

} // namespace squaresort::bench
