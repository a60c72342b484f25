#include "api/vectors.hpp"

#include <stxxl/stream>

#include <deque>

namespace squaresort::test {
namespace {

/// The streams, as a program for STXXL uses them.
class Stream : public on_test_disks {
protected:
  using record = tagged<12>;
  using order = std::less<record>;
  using input = stxxl::stream::iterator2stream<std::vector<record>::const_iterator>;
  template <class Tag> using creator = stream::runs_creator<Tag, order, 4096, stxxl::RC>;
  using pushed_runs = creator<stream::use_push<record>>;
  using merger = stream::runs_merger<pushed_runs::sorted_runs_type, order>;

  static_assert(pushed_runs::block_type::size == 4096 / sizeof(record));

  const std::vector<record> values = make_tagged<12>("range-n", 150'000);
  const std::vector<record> expected = stably_sorted(values);
  input source{values.begin(), values.end()};
};

TEST_F(Stream, SortIsAStepOfAnStxxlPipeline) {
  stream::sort<input, order, 4096> sorted(source, order(), detail::mib);
  EXPECT_EQ(sorted->key, expected.front().key);
  EXPECT_GE(sorted.report().levels, 1U);
  std::vector<record> result(values.size());
  stxxl::stream::materialize(sorted, result.begin());
  EXPECT_TRUE(same_values(result, expected));
  EXPECT_EQ(sorted.report().kernel, "vector");

  stream::sort<input, order> nothing(source, order(), 8192, 8192);
  EXPECT_TRUE(nothing.empty());
}

TEST_F(Stream, RunsOutliveTheirCreatorAndServeSeveralMergers) {
  stream::compute_sorted_runs_type<record, 4096>::result runs =
      creator<input>(source, order(), detail::mib).result();
  EXPECT_EQ(runs->elements, values.size());
  EXPECT_TRUE(stream::check_sorted_runs(runs, order()));
  EXPECT_FALSE(stream::check_sorted_runs(runs, std::greater<>()));

  merger first(runs, order(), detail::mib);
  for (int i = 0; i < 1000; ++i) ++first;
  merger second(order(), detail::mib);
  EXPECT_THROW(*second, usage_error);
  second.initialize(runs);
  runs = nullptr;
  EXPECT_EQ(first.size(), values.size() - 1000);
  EXPECT_TRUE(same_values(drain(second), expected));
  EXPECT_TRUE(same_values(drain(first), {expected.begin() + 1000, expected.end()}));
  first.deallocate();
  second.deallocate();
  EXPECT_EQ(allocated_bytes(), 0U);
}

TEST_F(Stream, PushedRunsTakeMoreAndStartAgain) {
  creator<stxxl::stream::use_push<record>> runs(order(), detail::mib);
  for (const record& each : values) {
    runs.push(each);
    if (&each == &values[100'000]) runs.result();
  }
  EXPECT_EQ(runs.size(), values.size());
  merger sorted(runs.result(), order(), detail::mib);
  runs.clear();
  runs.push(values[0]);
  EXPECT_TRUE(same_values(drain(sorted), expected));
  sorted.initialize(runs.result());
  EXPECT_TRUE(same_values(drain(sorted), {values[0]}));
}

TEST_F(Stream, SortedSequencesAreMerged) {
  const auto check = [this](auto runs) {
    for (std::size_t sequence = 0; sequence < 7; ++sequence) {
      for (std::size_t i = sequence; i < expected.size(); i += 7) runs->push(expected[i]);
      runs->finish();
    }
    merger sorted(runs->result(), order(), detail::mib);
    EXPECT_TRUE(same_values(drain(sorted), expected));
  };
  check(std::make_unique<creator<stream::from_sorted_sequences<record>>>(order(), small));
  check(std::make_unique<creator<stxxl::stream::from_sorted_sequences<record>>>(order(), 8192));
}

TEST_F(Stream, TheFunctionTakesAnyIterators) {
  std::deque<record> queue(values.begin(), values.end());
  squaresort::sort<4096>(queue.begin(), queue.end(), order(), detail::mib, stxxl::RC());
  EXPECT_TRUE(same_values({queue.begin(), queue.end()}, expected));

  const std::vector<std::uint64_t> keys = make_keys("uniform", 200'000);
  small_vector<std::uint64_t> vector;
  fill(vector, keys);
  squaresort::sort<4096>(vector.begin(), vector.end(), std::less<>(), detail::mib, stxxl::RC());
  EXPECT_TRUE(same_values(contents(vector), stably_sorted(keys)));
}

} // namespace
} // namespace squaresort::test
