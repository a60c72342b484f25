#include "bench/workload.hpp"

namespace squaresort::bench {

std::vector<workload> standard_suite(std::uint64_t size, std::size_t memory) {
  std::vector<workload> suite;
  const auto add = [&](std::vector<std::string> words,
                       std::vector<std::string> others) -> workload& {
    words.insert(words.begin(), "--format");
    others.emplace_back("fitted");
    return suite.emplace_back(workload{.format_words = std::move(words),
                                       .size = size,
                                       .memory = memory,
                                       .only = std::move(others)});
  };
  add({"u64"}, {"square", "sort", "ksort", "sorter", "unchecked", "floor"});
  // The peers of these two are those of the first.
  add({"u64"}, {}).avx2 = true;
  add({"u64"}, {}).opaque = true;
  add({"u64"}, {}).memory = std::max(memory / 4, detail::min_user_memory);
  add({"u64"}, {"sort"}).size = memory / 4 * 3;
  add({"u32"}, {"sort", "ksort", "floor"});
  add({"f64"}, {"sort", "floor"});
  add({"record:24"}, {"sort"}).opaque = true;
  add({"record:16"}, {"ksort", "floor"});
  // A key with many ties.
  add({"record:24"}, {"sort", "floor"}).opaque = true;
  suite.back().distribution = "range-sqrt";
  for (const std::string& name : structure_names())
    choose_structure(add({"u64"}, {"sort", "sorter", "stream", "floor"}), name);
  for (const char* keys : {"uniform", "zipf"}) {
    // From file to file, and then as the peer does it, in a vector.
    add({"gensort"}, {"checkpoint"}).distribution = keys;
    add({"gensort"}, {"sort"}).distribution = keys;
    suite.back().opaque = true;
  }
  for (const char* style : {"csv", "url", "log"}) add({"lines"}, {"gnu"}).style = style;
  add({"lines", "-t,", "-k2,2n"}, {"gnu"});
  for (workload& each : suite) each.size /= each.format().is_lines() ? 2 : 1;
  for (const std::string& name : std::span(cli::distribution_names()).subspan(1))
    add({"u64"}, {"sort"}).distribution = name;
  for (const std::size_t copies : {1U, 4U}) {
    workload& limited = add({"u64"}, {});
    limited.size /= 8;
    limited.array = {100 * detail::mib, copies};
  }
  return suite;
}

} // namespace squaresort::bench
