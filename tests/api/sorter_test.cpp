#include "api/vectors.hpp"
#include "support/watched_calls.hpp"

#include <stxxl/stream>

#include <fstream>
#include <list>

namespace squaresort::test {
namespace {

using Sorter = on_test_disks;

TEST_F(Sorter, AnyNumberInOrderAgainAndAgain) {
  sorter<std::int64_t, std::greater<>> numbers({}, small);
  for (const std::size_t count : {0U, 1U, 50'000U, 300'000U, 1'500'000U}) {
    const auto keys = from_bytes<std::int64_t>(to_bytes(make_keys("uniform", count)));
    const auto expected = stably_sorted(keys, std::greater<>());
    numbers.clear();
    for (const std::int64_t key : keys) numbers.push(key);
    EXPECT_EQ(numbers.size(), count);
    numbers.sort();
    for (std::size_t i = 0; i < count / 2; ++i) ++numbers;
    EXPECT_EQ(numbers.size(), count - count / 2);
    numbers.rewind();
    EXPECT_TRUE(same_values(drain(numbers), expected));
    EXPECT_THROW(*numbers, usage_error);
    EXPECT_THROW(numbers.push(1), usage_error);
  }
  EXPECT_GE(numbers.report().levels, 2U);
}

TEST_F(Sorter, MovesNothingInMemoryAndTheDataTwiceAtOneLevel) {
  for (const std::size_t count : {100'000U, 1'500'000U}) {
    const auto values = make_tagged<12>("uniform", count);
    sorter<tagged<12>> records({}, 8 * detail::mib);
    for (const auto& each : values) records.push(each);
    std::vector<tagged<12>> pulled;
    for (const auto& each : records) pulled.push_back(each);
    EXPECT_TRUE(same_values(pulled, stably_sorted(values)));
    const report done = records.report();
    EXPECT_EQ(done.levels, count == 100'000 ? 0U : 1U);
    EXPECT_LE(done.bytes_read + done.bytes_written, done.levels * done.input_bytes * 21 / 10);
  }
}

TEST_F(Sorter, HasStxxlsMembersForReuse) {
  const std::vector<std::uint64_t> keys = make_keys("uniform", 1'000'000);
  sorter<std::uint64_t> numbers({}, 4 * detail::mib, detail::mib);
  for (int round = 0; round < 2; ++round) {
    for (const std::uint64_t key : keys) numbers.push(key);
    numbers.finish();
    EXPECT_THROW(numbers.push(1), usage_error);
    EXPECT_EQ(numbers.size(), keys.size());
    numbers.sort_reuse();
    EXPECT_TRUE(same_values(drain(numbers), stably_sorted(keys)));
    const std::uint64_t small_buckets = numbers.report().buckets;
    numbers.sort(4 * detail::mib);
    EXPECT_TRUE(same_values(drain(numbers), stably_sorted(keys)));
    EXPECT_LT(2 * numbers.report().buckets, small_buckets);
    numbers.set_merger_memory_to_use(detail::mib);
    numbers.finish_clear();
    EXPECT_TRUE(numbers.empty());
  }
}

using stxxl_style = sorter<int, std::greater<>, 4096, stxxl::striping>;
static_assert(stxxl_style::block_size == 4096 && sorter<int>::block_size == 2 * detail::mib &&
              std::is_same_v<stxxl_style::alloc_strategy_type, stxxl::striping> &&
              std::is_same_v<stxxl_style::cmp_type, std::greater<>> &&
              std::is_same_v<stxxl_style::runs_merger_type::sorted_runs_type,
                             stxxl_style::runs_creator_type::sorted_runs_type>);

TEST_F(Sorter, GivesEqualRecordsAlikeAfterARewind) {
  // Only neighbours in the whole result show that the guess is no more than nearly right.
  const auto by_tens = [](const tagged<8>& a, const tagged<8>& b) {
    return std::pair(a.key / 10, a.tag[0] % 2) < std::pair(b.key / 10, b.tag[0] % 2);
  };
  std::vector<tagged<8>> values = make_tagged<8>("uniform", 400'000);
  for (tagged<8>& each : values) each.key >>= 6U;
  sorter<tagged<8>, decltype(by_tens)> records(by_tens, small);
  for (const tagged<8>& each : values) records.push(each);
  records.sort();
  const std::vector<tagged<8>> first = drain(records);
  EXPECT_TRUE(std::ranges::is_sorted(first, by_tens));
  EXPECT_TRUE(same_values(stably_sorted(first), stably_sorted(values)));
  records.rewind();
  EXPECT_TRUE(same_values(drain(records), first));
}

std::ptrdiff_t count_entries(const char* folder) {
  return std::distance(std::filesystem::directory_iterator(folder), {});
}

std::size_t resident_bytes() {
  std::size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages >> pages;
  return pages * detail::page_bytes;
}

TEST_F(Sorter, ManyAtOnceAreCheap) {
  struct crowd {
    std::size_t sorters, records, budget, most_bytes_each;
  };
  // A sanitizer takes some of that memory.
  for (const crowd each : {crowd{2000, 100, 256 * detail::mib, 32 * detail::kib},
                           crowd{24, 150'000, detail::mib, 8 * detail::mib}}) {
    const std::vector<std::uint64_t> keys = make_keys("uniform", each.records);
    const std::vector<std::uint64_t> expected = stably_sorted(keys);
    const std::ptrdiff_t threads = count_entries("/proc/self/task");
    const std::ptrdiff_t descriptors = count_entries("/proc/self/fd");
    const std::size_t memory = resident_bytes();
    std::list<sorter<std::uint64_t>> all;
    while (all.size() < each.sorters) all.emplace_back(std::less<std::uint64_t>(), each.budget);
    for (const std::uint64_t key : keys) {
      for (auto& numbers : all) numbers.push(key);
    }
    for (auto& numbers : all) numbers.sort();
    // A thread that has been joined may be listed for a moment more.
    EXPECT_LE(count_entries("/proc/self/task"), threads + 8);
    EXPECT_EQ(count_entries("/proc/self/fd"), descriptors);
    EXPECT_LE(resident_bytes(), memory + each.sorters * each.most_bytes_each);
    for (auto& numbers : all) ASSERT_TRUE(same_values(drain(numbers), expected));
    EXPECT_EQ(all.back().report().records, each.records);
  }
}

TEST_F(Sorter, FeedsAnStxxlPipeline) {
  const std::vector<std::uint64_t> keys = make_keys("range-n", 200'000);
  sorter<std::uint64_t> numbers({}, small);
  for (const std::uint64_t key : keys) numbers.push(key);
  numbers.sort();
  stxxl::stream::unique<sorter<std::uint64_t>> distinct(numbers);
  std::vector<std::uint64_t> expected = stably_sorted(keys);
  expected.erase(std::unique(expected.begin(), expected.end()), expected.end());
  small_vector<std::uint64_t> vector(expected.size());
  stxxl::stream::materialize(distinct, vector.begin(), vector.end());
  EXPECT_TRUE(same_values(contents(vector), expected));
}

TEST_F(Sorter, GivesNoPartialResultAfterAFailure) {
  const watched_calls failing(small, [](const watched_calls::call&) { return EIO; });
  sorter<std::uint64_t> numbers({}, small);
  EXPECT_THROW(for (const std::uint64_t key : make_keys("uniform", 400'000)) numbers.push(key),
               io_error);
  EXPECT_THROW(numbers.sort(), usage_error);
  EXPECT_THROW(*numbers, usage_error);
  numbers.clear();
  numbers.push(4);
  numbers.sort();
  EXPECT_EQ(*numbers, 4U);
}

} // namespace
} // namespace squaresort::test
