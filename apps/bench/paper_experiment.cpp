#include "bench/report/results.hpp"

#include <squaresort/detail/kernels/merge_sort.hpp>
#include <squaresort/error.hpp>
#include <squaresort/sort_in_memory.hpp>

#include <chrono>
#include <cmath>

namespace squaresort::bench {
namespace {

using paper_key = std::int32_t;

/// Sorts `keys` as separate arrays of `count`, and returns the nanoseconds over n log2 n.
template <class Sort>
double time_arrays(std::vector<paper_key>& keys, std::uint64_t count, const Sort& sort) {
  const auto start = std::chrono::steady_clock::now();
  for (std::size_t at = 0; at < keys.size(); at += count)
    sort(&keys[at], &keys[at] + count, [](paper_key a, paper_key b) { return a < b; });
  const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
  return time.count() / static_cast<double>(keys.size()) / std::log2(count);
}

memory_point measure(const char* distribution, std::uint64_t count, unsigned repeats) {
  // Many different small arrays, so that the branch predictor cannot learn one.
  const cli::data_format format = cli::data_format::from_words({"--format", "i32"});
  std::vector<paper_key> input;
  for (std::uint64_t seed = 0; input.size() < detail::mib; ++seed) {
    cli::generator(format, {count, cli::parse_distribution(distribution), seed})
        .run(1, [&](std::string_view bytes) {
          std::ranges::copy(detail::values_in<paper_key>(bytes), std::back_inserter(input));
        });
  }
  std::vector<double> ours;
  std::vector<double> standard;
  for (unsigned i = 0; i < repeats; ++i) {
    std::vector<paper_key> sorted = input;
    std::vector<paper_key> expected = input;
    ours.push_back(time_arrays(sorted, count, [](auto... call) { sort_in_memory(call...); }));
    standard.push_back(time_arrays(expected, count, [](auto... call) { std::sort(call...); }));
    if (sorted != expected) throw error("sort_in_memory gave a wrong result");
  }
  std::ranges::sort(ours);
  std::ranges::sort(standard);
  return {distribution, count, ours[repeats / 2], standard[repeats / 2]};
}

} // namespace

std::vector<memory_point> run_paper_experiment(std::uint64_t max_count, unsigned repeats) {
  std::vector<memory_point> points;
  for (const char* distribution : {"permutation", "binary", "range-n", "range-sqrt"}) {
    for (std::uint64_t count = detail::kib; count <= max_count; count *= 4)
      points.push_back(measure(distribution, count, repeats));
  }
  return points;
}

} // namespace squaresort::bench
