// These need no STXXL.

#include "faults.hpp"
#include "records.hpp"

#include <iterator>
#include <list>
#include <sstream>
#include <thread>

namespace host_test {
namespace {

using edge_sorter = squaresort::sorter<edge, by_ends>;

class HostSorter : public testing::Test {
protected:
  HostSorter() { small.disks = {folder.path, {folder.path, 64 * mib, squaresort::disk_type::ssd}}; }
  void TearDown() override { EXPECT_THAT(folder.names(), testing::IsEmpty()); }

  /// Each of several threads pushes every few edges, and says whether it got through.
  std::size_t push_from_threads(edge_sorter& sorter, std::size_t num_threads) const {
    std::atomic<std::size_t> succeeded(0);
    std::vector<std::thread> threads;
    threads.reserve(num_threads);
    for (std::size_t first = 0; first < num_threads; ++first) {
      threads.emplace_back([&, first] {
        try {
          auto pusher = sorter.pusher();
          for (std::size_t i = first; i < edges.size(); i += num_threads) pusher.push(edges[i]);
          if (first % 2 == 0) pusher.finish(); // The others leave it to the destructor.
          ++succeeded;
        } catch (const squaresort::error&) { // NOLINT(bugprone-empty-catch)
        }
      });
    }
    for (std::thread& each : threads) each.join();
    return succeeded;
  }

  const temp_folder folder;
  const std::vector<edge> edges = make_edges(300007);
  squaresort::options small = small_options();
};

TEST_F(HostSorter, SpillsToItsFoldersAndIsARange) {
  edge_sorter sorter(by_ends(), small);
  for (const edge& each : edges) sorter.push(each);
  std::vector<edge> result;
  for (const edge& each : sorter) result.push_back(each);
  EXPECT_TRUE(is_sorted_from(result, edges));
  const squaresort::report done = sorter.report();
  EXPECT_EQ(done.kernel, "vector");
  ASSERT_EQ(done.disks.size(), 2U);
  EXPECT_GT(done.disks[1].bytes_written, 0U);
  EXPECT_THROW(*sorter, squaresort::usage_error);
}

TEST_F(HostSorter, KeepsItsSizeAfterFinishClearUntilItIsUsedAgain) {
  edge_sorter sorter(by_ends(), small);
  sorter.push(edges.begin(), edges.begin() + 5);
  sorter.sort();
  ++sorter;
  sorter.finish_clear();
  EXPECT_EQ(sorter.size(), 4U);
  EXPECT_TRUE(sorter.empty());
  sorter.push(edges[0]);
  EXPECT_EQ(sorter.size(), 1U);
  sorter.finish_clear();
  sorter.sort();
  EXPECT_EQ(sorter.size(), 0U);
}

TEST_F(HostSorter, TakesRangesOfAnyIterators) {
  edge_sorter sorter(by_ends(), small);
  const std::list<edge> front(edges.begin(), edges.begin() + 1000);
  sorter.push(front.begin(), front.end());
  sorter.push(edges.data(), edges.data());
  sorter.push(edges[1000]);
  sorter.push(edges.data() + 1001, edges.data() + edges.size());
  EXPECT_EQ(sorter.size(), edges.size());
  sorter.sort();
  EXPECT_TRUE(is_sorted_from(drain(sorter), edges));

  std::istringstream text("3 -1 2");
  squaresort::sorter<long> numbers({}, small);
  numbers.push(std::istream_iterator<int>(text), std::istream_iterator<int>());
  EXPECT_EQ(*numbers.begin()++, -1);
  EXPECT_THAT(drain(numbers), testing::ElementsAre(2, 3));
}

TEST_F(HostSorter, PushersWorkAtOnce) {
  edge_sorter sorter(by_ends(), small);
  for (const std::size_t num_threads : {1U, 2U, 7U}) {
    sorter.clear();
    EXPECT_EQ(push_from_threads(sorter, num_threads), num_threads);
    EXPECT_EQ(sorter.size(), edges.size());
    sorter.sort();
    EXPECT_TRUE(is_sorted_from(drain(sorter), edges)) << num_threads;
  }
}

TEST_F(HostSorter, PushersThatHoldRecordsAreNotPassedOver) {
  edge_sorter sorter(by_ends(), small);
  auto idle = sorter.pusher();
  auto first = sorter.pusher();
  first.push(edges.begin(), edges.begin() + 10);
  sorter.push(edges[10]);
  auto moved = std::move(first);
  EXPECT_THROW(sorter.sort(), squaresort::usage_error);
  EXPECT_THROW(sorter.clear(), squaresort::usage_error);
  moved.finish();
  moved.push(edges[11]);
  moved = sorter.pusher();
  sorter.sort();
  EXPECT_TRUE(is_sorted_from(drain(sorter), {edges.begin(), edges.begin() + 12}));
  EXPECT_THROW(idle.push(edges[0]), squaresort::usage_error);
}

TEST_F(HostSorter, PushersLeaveNoPartialResultAfterAFailure) {
  edge_sorter sorter(by_ends(), small);
  {
    const failing_request full(2, ENOSPC, true);
    EXPECT_LT(push_from_threads(sorter, 4), 4U);
  }
  EXPECT_THROW(sorter.sort(), squaresort::usage_error);
  sorter.clear();
  EXPECT_EQ(push_from_threads(sorter, 4), 4U);
  sorter.sort();
  EXPECT_TRUE(is_sorted_from(drain(sorter), edges));
}

TEST_F(HostSorter, AFolderThatIsMissingIsNamed) {
  small.disks = {folder.path + "/missing"};
  edge_sorter sorter(by_ends(), small);
  EXPECT_THAT([&] { sorter.push(edges.begin(), edges.end()); },
              testing::ThrowsMessage<squaresort::error>(testing::HasSubstr("missing")));
}

TEST(HostMemory, SortsWhatOnlyMoves) {
  std::vector<std::unique_ptr<edge>> owners;
  const std::vector<edge> edges = make_edges(100000);
  owners.reserve(edges.size());
  for (const edge& each : edges) owners.emplace_back(new edge(each));
  using owner = std::unique_ptr<edge>;
  squaresort::sort_in_memory(owners.begin(), owners.end(),
                             [](const owner& a, const owner& b) { return by_ends()(*a, *b); });
  std::vector<edge> result;
  result.reserve(owners.size());
  for (const owner& each : owners) result.push_back(*each);
  EXPECT_TRUE(is_sorted_from(result, edges));

  result = edges;
  squaresort::sort_in_memory(result.begin(), result.end(), by_ends());
  EXPECT_TRUE(is_sorted_from(result, edges));
}

#ifdef SQUARESORT_NO_STXXL
#ifdef STXXL_VERSION_MAJOR
#error "a header has included STXXL"
#endif

TEST_F(HostSorter, TakesItsDisksFromAConfigFileOrElseTheEnvironment) {
  const temp_folder other;
  const auto configured = squaresort::configure(other.write("my.conf", "disk = " + folder.path));
  EXPECT_EQ(edge_sorter(by_ends(), configured).report().disks.at(0).path, folder.path);
  ::setenv("TMPDIR", other.path.c_str(), 1);
  EXPECT_EQ(edge_sorter().report().disks.at(0).path, other.path);
  ::unsetenv("TMPDIR");
}
#endif

} // namespace
} // namespace host_test
