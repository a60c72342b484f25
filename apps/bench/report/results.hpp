#pragma once

#include "bench/workload.hpp"

namespace squaresort::bench {

/// All runs of one contender on one workload.
struct standing {
  std::string id;
  std::string name;
  contender::role side;
  std::vector<measurement> runs;
  bool failed = false;

  /// The run with the median time. There must be one.
  [[nodiscard]] measurement median() const;
  /// The slowest less the fastest time, as a share of the median.
  [[nodiscard]] double spread() const;
  [[nodiscard]] bool correct() const;
};

struct comparison {
  workload work;
  std::vector<standing> standings;

  /// The fastest that ran on `side`, by the id "fitted" for ours.
  [[nodiscard]] const standing* best(contender::role side) const;
  /// A contender's time over that of our fitted shape; 0 if either is missing.
  [[nodiscard]] double ratio(const standing& other) const;
};

/// One point of the paper's experiment, in nanoseconds over n log2 n.
struct memory_point {
  std::string distribution;
  std::uint64_t count;
  double ours;
  double standard;
};

struct results {
  std::string machine;
  std::vector<comparison> comparisons;
  std::vector<memory_point> in_memory;
};

/// A table as rows of cells, the first row its heading.
using table = std::vector<std::vector<std::string>>;
table to_table(const comparison& compared);
table to_table(const std::vector<memory_point>& points);
/// Sentences to go below a comparison's table.
std::vector<std::string> remarks(const comparison& compared);
std::string to_text(const table& rows);

std::string to_json(const results& all);
/// One page that needs no other file.
std::string to_html(const results& all);

/// Runs `sort_in_memory` and `std::sort` on the paper's distributions, up to `max_count` keys.
std::vector<memory_point> run_paper_experiment(std::uint64_t max_count, unsigned repeats);

} // namespace squaresort::bench
