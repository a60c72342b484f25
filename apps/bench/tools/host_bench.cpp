// Times the library in a host program, beside that host's own STXXL. It is C++11, and
// tests/host/run.sh builds it in each standard.
//
//     host-bench FOLDER [edges] [pushers] [ranges]

#include <squaresort/squaresort.hpp>

#include <stxxl/sort>
#include <stxxl/vector>

#include <sys/statvfs.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <ctime>
#include <thread>

namespace {

namespace block_layer = squaresort::detail::block_layer;
using squaresort::detail::mib;
using squaresort::detail::random_at;
using squaresort::detail::scramble;

constexpr std::uint64_t data_bytes = 2000000000;
constexpr std::size_t memory_bytes = 256 * mib;
constexpr int num_rounds = 7;
constexpr double long_seconds = 10; ///< What takes longer runs only once.

struct edge {
  std::uint32_t from, to;
};

// For the assertions of stxxl::sort.
inline std::ostream& operator<<(std::ostream& out, const edge& e) {
  return out << e.from << '>' << e.to;
}
std::uint64_t key_of(const edge& e) { return std::uint64_t{e.from} << 32U | e.to; }

edge edge_at(std::uint64_t number) {
  const std::uint64_t bits = random_at(0, number);
  return {static_cast<std::uint32_t>(bits >> 38U) + 1,
          static_cast<std::uint32_t>(bits % (1U << 26U))};
}

struct by_ends {
  bool operator()(const edge& a, const edge& b) const {
    return a.from < b.from || (a.from == b.from && a.to < b.to);
  }
  static edge min_value() { return {0, 0}; }
  static edge max_value() { return {UINT32_MAX, UINT32_MAX}; }
};

void require(bool holds) {
  if (!holds) throw std::runtime_error("a result is wrong");
}

struct timing {
  double seconds, cpu_seconds;
};

template <class Work> timing measure(Work work) {
  const std::clock_t cpu = std::clock();
  const auto start = std::chrono::steady_clock::now();
  work();
  return {std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
          static_cast<double>(std::clock() - cpu) / CLOCKS_PER_SEC};
}

struct contender {
  const char* name;
  std::function<timing()> run;
};

/// They take turns. Prints the medians, and their ratios to the first one's.
void compare(const char* work, const std::vector<contender>& contenders) {
  std::vector<std::vector<double>> seconds(contenders.size());
  std::vector<std::vector<double>> cpu_seconds(contenders.size());
  for (int round = 0; round < num_rounds; ++round) {
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      if (round > 0 && seconds[i][0] > long_seconds) continue;
      const timing taken = contenders[i].run();
      seconds[i].push_back(taken.seconds);
      cpu_seconds[i].push_back(taken.cpu_seconds);
    }
  }
  const auto median = [](std::vector<double>& values) {
    std::sort(values.begin(), values.end());
    return values[values.size() / 2];
  };
  std::printf("%s\n", work);
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    std::printf("  %-32s %7.3f s (%.2fx), CPU %7.3f s (%.2fx)\n", contenders[i].name,
                median(seconds[i]), median(seconds[i]) / median(seconds[0]), median(cpu_seconds[i]),
                median(cpu_seconds[i]) / median(cpu_seconds[0]));
  }
}

/// Fills `edges`, sorts `num_ranges` ranges of `length` that are spread over it, and checks them.
template <class Vector, class Sort>
timing time_ranges(Vector& edges, std::uint64_t num_ranges, std::uint64_t length, Sort sort) {
  std::uint64_t sum = 0;
  {
    typename Vector::bufwriter_type writer(edges);
    for (std::uint64_t i = 0, count = edges.size(); i < count; ++i) {
      writer << edge_at(i);
      sum += scramble(key_of(edge_at(i)));
    }
  }
  edges.flush();
  const std::uint64_t stride = edges.size() / num_ranges;
  const timing taken = measure([&] {
    for (std::uint64_t i = 0; i < num_ranges; ++i)
      sort(edges.begin() + i * stride, edges.begin() + (i * stride + length));
    edges.flush();
  });
  std::uint64_t place = 0;
  std::uint64_t before = 0;
  for (typename Vector::bufreader_type reader(edges); !reader.empty(); ++reader, ++place) {
    if (place == stride) place = 0;
    require(place == 0 || place >= length || before <= key_of(*reader));
    before = key_of(*reader);
    sum -= scramble(before);
  }
  require(sum == 0);
  return taken;
}

template <class Vector>
void compare_ranges(const char* work, Vector& edges, std::uint64_t num_ranges,
                    std::uint64_t length) {
  using iterator = typename Vector::iterator;
  const auto ours = [&] {
    return time_ranges(edges, num_ranges, length, [](iterator first, iterator last) {
      squaresort::sort(first, last, by_ends(), memory_bytes);
    });
  };
  const auto theirs = [&](bool native_merge) {
    stxxl::SETTINGS::native_merge = native_merge;
    return time_ranges(edges, num_ranges, length, [](iterator first, iterator last) {
      stxxl::sort(first, last, by_ends(), memory_bytes);
    });
  };
  compare(work, {{"squaresort::sort", ours},
                 {"stxxl::sort", [&] { return theirs(false); }},
                 {"stxxl::sort, native merge", [&] { return theirs(true); }}});
}

void whole_vector() {
  stxxl::vector<edge> edges(data_bytes / sizeof(edge));
  compare_ranges("2 GB of edges", edges, 1, edges.size());
}

void short_ranges(const std::string& folder) {
  const std::string path = folder + "/host-bench-mapped." + std::to_string(::getpid());
  const int mode = block_layer::file::RDWR | block_layer::file::CREAT | block_layer::file::DIRECT;
#if SQUARESORT_ON_FOXXLL
  const foxxll::file_ptr file = tlx::make_counting<foxxll::syscall_file>(path, mode);
#else
  stxxl::syscall_file owner(path, mode);
  stxxl::file* const file = &owner;
#endif
  ::unlink(path.c_str());
  stxxl::vector<edge, 4, stxxl::lru_pager<8>, 4096> mapped(file);
  mapped.resize(500 * 1000);
  compare_ranges("500 ranges of 1,000 edges, mapped on a file in blocks of 4 KiB", mapped, 500,
                 1000);

  stxxl::vector<edge> large(50000000);
  compare_ranges("500 ranges of 100 edges, in a vector of 400 MB", large, 500, 100);
}

timing time_pushers(unsigned num_threads) {
  using record = std::pair<std::uint64_t, std::uint64_t>;
  constexpr std::uint64_t count = data_bytes / sizeof(record);
  squaresort::sorter<record> sorter({}, memory_bytes);
  const auto push_share = [&](unsigned thread) {
    auto pusher = sorter.pusher();
    for (std::uint64_t i = thread; i < count; i += num_threads) pusher.push({random_at(0, i), i});
    pusher.finish();
  };
  const timing taken = measure([&] {
    std::vector<std::thread> threads;
    threads.reserve(num_threads);
    for (unsigned thread = 0; thread < num_threads; ++thread)
      threads.emplace_back(push_share, thread);
    for (std::thread& each : threads) each.join();
    for (std::uint64_t i = 0; num_threads == 0 && i < count; ++i) sorter.push({random_at(0, i), i});
    sorter.finish();
  });
  sorter.sort();
  record before;
  std::uint64_t seen = 0;
  for (const record& each : sorter) {
    require(before < each && each.second < count && each.first == random_at(0, each.second));
    before = each;
    ++seen;
  }
  require(seen == count);
  return taken;
}

void pushers() {
  compare("Pushing 2 GB of 16-byte records",
          {{"two pushers", [] { return time_pushers(2); }},
           {"one pusher", [] { return time_pushers(1); }},
           {"the sorter's own push", [] { return time_pushers(0); }}});
}

} // namespace

int main(int argc, char** argv) try {
  struct statvfs space = {};
  if (argc < 2 || ::statvfs(argv[1], &space) != 0 ||
      space.f_bavail * space.f_frsize < 3 * data_bytes)
    throw std::runtime_error("give a folder with 6 GB free, and any of edges, pushers and ranges");
  const std::string folder = argv[1];
  for (const char* name : {"STXXLLOGFILE", "STXXLERRLOGFILE"}) ::setenv(name, "/dev/null", 0);
  block_layer::config::get_instance()->add_disk(
      block_layer::disk_config(folder + "/host-bench." + std::to_string(::getpid()),
                               8 * data_bytes / mib * mib, "syscall unlink"));

  const auto wanted = [&](const std::string& work) {
    return argc == 2 || std::find(argv + 2, argv + argc, work) != argv + argc;
  };
  if (wanted("edges")) whole_vector();
  if (wanted("pushers")) pushers();
  if (wanted("ranges")) short_ranges(folder);
  return 0;
} catch (const std::exception& failure) {
  std::fprintf(stderr, "host-bench: %s\n", failure.what());
  return 1;
}
