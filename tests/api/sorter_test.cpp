#include "api/vectors.hpp"
#include "support/watched_calls.hpp"

#include <stxxl/stream>

namespace squaresort::test {
namespace {

using Sorter = on_test_disks;

template <class S> std::vector<typename S::value_type> drain(S& source) {
  std::vector<typename S::value_type> values;
  for (; !source.empty(); ++source) values.push_back(*source);
  return values;
}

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
