// Sorts a vector of edges with squaresort and with stxxl::sort, on the disks and in the memory that
// a config file gives, and prints both times. It is C++11.
//
//     sort-edges CONFIG MEBIBYTES

#include <squaresort/squaresort.hpp>

#include <stxxl/sort>
#include <stxxl/vector>

#include <chrono>
#include <cstdio>
#include <random>

namespace {

struct edge {
  std::uint32_t from, to;
};

// For the assertions of stxxl::sort.
inline std::ostream& operator<<(std::ostream& out, const edge& e) {
  return out << e.from << '>' << e.to;
}

struct by_ends {
  bool operator()(const edge& a, const edge& b) const {
    return a.from < b.from || (a.from == b.from && a.to < b.to);
  }
  // Only stxxl::sort needs these.
  static edge min_value() { return {0, 0}; }
  static edge max_value() { return {UINT32_MAX, UINT32_MAX}; }
};

using edge_vector = stxxl::vector<edge>;

/// A sum of these does not depend on order.
std::uint64_t hash_of(const edge& e) {
  const std::uint64_t mixed = (std::uint64_t{e.from} << 32U | e.to) * 0x9e3779b97f4a7c15U;
  return mixed ^ (mixed >> 29U);
}

/// Fills a vector, and returns the seconds that `sort` takes. Throws if the result is wrong.
template <class Sort> double time_sort(std::uint64_t count, Sort sort) {
  edge_vector edges(count);
  std::uint64_t sum = 0;
  {
    std::mt19937 random;
    std::uniform_int_distribution<std::uint32_t> node(1, 50000000);
    edge_vector::bufwriter_type writer(edges);
    for (std::uint64_t i = 0; i < count; ++i) {
      const edge next = {node(random), node(random)};
      sum += hash_of(next);
      writer << next;
    }
  }
  edges.flush();

  const auto start = std::chrono::steady_clock::now();
  sort(edges);
  const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start;

  edge before = by_ends::min_value();
  for (edge_vector::bufreader_type reader(edges); !reader.empty(); ++reader) {
    if (by_ends()(*reader, before)) throw std::runtime_error("the edges are out of order");
    before = *reader;
    sum -= hash_of(before);
  }
  if (sum != 0) throw std::runtime_error("the edges have changed");
  return taken.count();
}

} // namespace

int main(int argc, char** argv) try {
  if (argc != 3) throw std::runtime_error("give a config file and the mebibytes to sort");
  const squaresort::options options = squaresort::configure(argv[1]);
  const std::uint64_t count = (std::stoull(argv[2]) << 20U) / sizeof(edge);

  squaresort::report report;
  const double ours = time_sort(count, [&](edge_vector& edges) {
    report = squaresort::sort(edges.begin(), edges.end(), by_ends(), options);
  });
  const double theirs = time_sort(count, [&](edge_vector& edges) {
    stxxl::sort(edges.begin(), edges.end(), by_ends(), options.memory);
  });

  std::printf("%s MiB of edges in an stxxl::vector, with %zu MiB of memory\n", argv[2],
              options.memory >> 20U);
  for (const squaresort::report::disk& disk : report.disks)
    std::printf("  %s took %.0f MiB\n", disk.path.c_str(),
                static_cast<double>(disk.bytes_written) / 0x100000);
  std::printf("squaresort::sort  %.2f s\n", ours);
  std::printf("stxxl::sort       %.2f s, which is %.1f times as long\n", theirs, theirs / ours);
  return 0;
} catch (const std::exception& failure) {
  std::fprintf(stderr, "sort-edges: %s\n", failure.what());
  return 1;
}
