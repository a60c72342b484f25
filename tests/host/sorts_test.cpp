#include "vectors.hpp"

#include <cmath>
#include <deque>
#include <thread>

namespace host_test {
namespace {

class HostVector : public on_three_disks {
protected:
  const std::vector<edge> edges = make_edges(200000);
};

TEST_F(HostVector, AComparatorsFieldsAreGuessedAndEveryDiskWorks) {
  small_vector<edge> vector;
  fill(vector, edges);
  const squaresort::report done = squaresort::sort(vector.begin(), vector.end(), by_ends(), small);
  EXPECT_TRUE(is_sorted_from(contents(vector), edges));
  EXPECT_EQ(done.kernel, "vector");
  EXPECT_EQ(done.records, edges.size());
  EXPECT_GE(done.levels, 1U);
  ASSERT_EQ(done.disks.size(), 3U);
  for (const squaresort::report::disk& each : done.disks)
    EXPECT_GT(each.bytes_written, done.input_bytes / 4) << each.path;
}

TEST_F(HostVector, WithoutGuessesAndWithAByteCount) {
  small_vector<edge> vector;
  fill(vector, edges);
  small.guess_keys = false;
  EXPECT_EQ(squaresort::sort(vector.begin(), vector.end(), by_ends(), small).kernel, "comparator");
  EXPECT_TRUE(is_sorted_from(contents(vector), edges));

  fill(vector, edges);
  squaresort::stable_sort(vector.begin(), vector.end(), by_ends(), mib);
  EXPECT_TRUE(contents(vector) == stably_sorted(edges, by_ends()));
}

/// Notes how many threads were ever in it at once. Now and then it lingers, so that others can
/// come.
struct crowd {
  void visit() {
    const unsigned now = ++inside;
    for (unsigned seen = most; seen < now && !most.compare_exchange_weak(seen, now);) {
    }
    if (++calls % 20000 == 0) std::this_thread::sleep_for(std::chrono::microseconds(100));
    --inside;
  }

  std::atomic<unsigned> inside{0}, most{0}, calls{0};
};

struct watched_order {
  crowd* seen;

  bool operator()(const edge& a, const edge& b) const {
    seen->visit();
    return by_ends()(a, b);
  }
  std::pair<std::int64_t, std::int64_t> operator()(const edge& record) const {
    seen->visit();
    return {record.from, record.to};
  }
};

TEST_F(HostVector, ACallWithAByteCountComparesOnNoMoreThreadsThanStxxlWould) {
#if SQUARESORT_PARALLEL_STXXL
  const int before = omp_get_max_threads();
  omp_set_num_threads(3);
  EXPECT_EQ(squaresort::detail::stxxl_threads(), 3U);
  omp_set_num_threads(1);
#endif
  crowd seen;
  const watched_order order{&seen};
  small_vector<edge> vector;
  const auto most_in = [&](const std::function<void()>& sort) {
    fill(vector, edges);
    sort();
    EXPECT_TRUE(is_sorted_from(contents(vector), edges));
    return seen.most.exchange(0);
  };
  const std::size_t bytes = 16 * mib;
  EXPECT_EQ(most_in([&] { squaresort::sort(vector.begin(), vector.end(), order, bytes); }), 1U);
  EXPECT_EQ(most_in([&] { squaresort::ksort(vector.begin(), vector.end(), order, bytes); }), 1U);
  EXPECT_EQ(most_in([&] {
              squaresort::sorter<edge, watched_order> sorter(order, bytes);
              sorter.push(edges.begin(), edges.end());
              auto out = vector.begin();
              for (const edge& each : sorter) *out++ = each;
            }),
            1U);
  EXPECT_EQ(most_in([&] {
              auto input = stxxl::stream::streamify(edges.begin(), edges.end());
              squaresort::stream::sort<decltype(input), watched_order> sorted(input, order, bytes);
              for (auto out = vector.begin(); !sorted.empty(); ++sorted) *out++ = *sorted;
            }),
            1U);
  small.memory = bytes;
  small.threads = 4;
  EXPECT_GT(most_in([&] { squaresort::sort(vector.begin(), vector.end(), order, small); }), 2U);
  small.environment.comparing_threads = 2;
  EXPECT_EQ(most_in([&] { squaresort::sort(vector.begin(), vector.end(), order, small); }), 2U);
#if SQUARESORT_PARALLEL_STXXL
  omp_set_num_threads(before);
#endif
}

TEST_F(HostVector, KeysAreNumbersTuplesOrAnythingWithLess) {
  small_vector<edge> vector;
  const auto expected = stably_sorted(edges, by_ends());
  fill(vector, edges);
  const auto nested = [](const edge& e) {
    return std::make_tuple(
        std::make_pair(static_cast<std::int16_t>(e.from - 2000), e.to % 2 == 0 ? 0.0 : -0.0),
        static_cast<float>(e.to));
  };
  small.guess_keys = false;
  EXPECT_EQ(squaresort::stable_ksort(vector.begin(), vector.end(), nested, small).kernel, "vector");
  EXPECT_TRUE(contents(vector) == expected);

  fill(vector, edges);
  const auto wide = [](const edge& e) { return static_cast<long double>(e.from * 64 + e.to); };
  EXPECT_EQ(squaresort::ksort(vector.begin(), vector.end(), wide, small).kernel, "comparator");
  EXPECT_TRUE(is_sorted_from(contents(vector), edges));
}

TEST_F(HostVector, BareNumbersInASubrange) {
  std::vector<std::int64_t> numbers;
  numbers.reserve(edges.size());
  for (const edge& e : edges) numbers.push_back(std::int64_t{e.to} * 10000 - e.from * 77);
  small_vector<std::int64_t> vector;
  fill(vector, numbers);
  squaresort::sort(vector.begin() + 5, vector.end() - 7, mib);
  std::sort(numbers.begin() + 5, numbers.end() - 7);
  EXPECT_TRUE(contents(vector) == numbers);
}

/// Sorts ranges that begin and end anywhere, short ones most of all.
template <class Vector>
void sort_ranges(Vector& vector, std::vector<typename Vector::value_type> expected) {
  using record = typename Vector::value_type;
  const auto by_front = [](const record& a, const record& b) { return a[0] < b[0]; };
  std::mt19937 random(7);
  for (record& each : expected) {
    for (std::uint32_t& word : each) word = static_cast<std::uint32_t>(random() % 1000);
  }
  fill(vector, expected);
  for (unsigned round = 0; round < 60; ++round) {
    const std::size_t first = round % 7 == 0 ? 0 : random() % expected.size();
    const std::size_t last =
        std::min<std::size_t>(expected.size(), first + random() % (4U << (round % 16)));
    vector[first][1] = expected[first][1] = round; // A dirty page.
    EXPECT_EQ(
        squaresort::stable_sort(vector.begin() + first, vector.begin() + last, by_front, 4 * mib)
            .records,
        last - first);
    std::stable_sort(expected.data() + first, expected.data() + last, by_front);
    ASSERT_TRUE(contents(vector) == expected) << first << " to " << last;
  }
}

TEST_F(HostVector, AnyRangeOfAManagedVectorWithFiller) {
  using record = std::array<std::uint32_t, 3>;
  small_vector<record, 8192> vector;
  sort_ranges(vector, std::vector<record>(50001));
}

TEST_F(HostVector, AnyRangeOfAMappedVector) {
  using record = std::array<std::uint32_t, 2>;
  const temp_folder folder;
  const std::string path = folder.write("mapped", "");
#if SQUARESORT_ON_FOXXLL
  const foxxll::file_ptr file = tlx::make_counting<foxxll::syscall_file>(path, foxxll::file::RDWR);
  small_vector<record, 8192> vector(file);
#else
  stxxl::syscall_file file(path, stxxl::file::RDWR);
  small_vector<record, 8192> vector(&file);
#endif
  sort_ranges(vector, std::vector<record>(70001));
}

TEST_F(HostVector, AShortRangeMovesOnlyItsBlocks) {
  small_vector<edge> vector;
  fill(vector, edges);
  const squaresort::report done =
      squaresort::sort(vector.begin() + 1000, vector.begin() + 1100, by_ends(), small);
  EXPECT_EQ(done.bytes_read, 2 * 16384U);
  EXPECT_EQ(done.bytes_written, 2 * 16384U);
}

TEST_F(HostVector, ScratchGoesToTheFoldersOfTheOptions) {
  const temp_folder folder;
  small.disks = {folder.path};
  small_vector<edge> vector;
  fill(vector, edges);
  const squaresort::report done = squaresort::sort(vector.begin(), vector.end(), by_ends(), small);
  EXPECT_TRUE(is_sorted_from(contents(vector), edges));
  ASSERT_EQ(done.disks.size(), 1U);
  EXPECT_EQ(done.disks[0].path, folder.path);
  EXPECT_GT(done.disks[0].bytes_written, 0U);
}

class HostStream : public HostVector {};

TEST_F(HostStream, SortsBetweenStepsOfStxxl) {
  auto input = stxxl::stream::streamify(edges.begin(), edges.end());
  squaresort::stream::sort<decltype(input), by_ends, 4096> sorted(input, by_ends(), mib);
  small_vector<edge> vector(edges.size());
  stxxl::stream::materialize(sorted, vector.begin(), vector.end());
  EXPECT_TRUE(is_sorted_from(contents(vector), edges));
  EXPECT_EQ(sorted.report().kernel, "vector");
}

TEST_F(HostStream, PushedRunsTakeTheTagOfStxxl) {
  using creator = squaresort::stream::runs_creator<stxxl::stream::use_push<edge>, by_ends>;
  creator runs(by_ends(), mib);
  for (const edge& each : edges) runs.push(each);
  EXPECT_GT(allocated_bytes(), 0U) << "the host's block manager has the columns";
  squaresort::stream::runs_merger<creator::sorted_runs_type, by_ends> merged(runs.result(),
                                                                             by_ends(), mib);
  EXPECT_TRUE(is_sorted_from(drain(merged), edges));
}

TEST_F(HostStream, TheFunctionTakesAnyIterators) {
  std::deque<edge> queue(edges.begin(), edges.end());
  squaresort::sort<4096>(queue.begin(), queue.end(), by_ends(), mib, block_layer::striping());
  EXPECT_TRUE(is_sorted_from({queue.begin(), queue.end()}, edges));
}

} // namespace
} // namespace host_test
