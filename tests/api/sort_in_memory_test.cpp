#include "support/data.hpp"

#include <squaresort/sort_in_memory.hpp>

#include <deque>

namespace squaresort::test {
namespace {

TEST(SortInMemory, EverySizeAndDistribution) {
  for (const char* distribution : distributions) {
    for (const std::size_t count : {0U, 1U, 2U, 16U, 17U, 1000U, 32'769U, 300'000U}) {
      std::vector<std::uint64_t> keys = make_keys(distribution, count);
      const std::vector<std::uint64_t> expected = stably_sorted(keys);
      sort_in_memory(keys.begin(), keys.end());
      EXPECT_TRUE(same_values(keys, expected)) << distribution << count;
    }
  }
}

TEST(SortInMemory, DeepRecursion) {
  std::less<> less;
  for (const char* distribution : distributions) {
    std::vector<std::uint64_t> keys = make_keys(distribution, 70'001);
    const std::vector<std::uint64_t> expected = stably_sorted(keys);
    detail::cache_oblivious_sort<std::uint64_t*, std::less<>>(less, {16, 3})
        .sort(keys.data(), keys.size());
    EXPECT_TRUE(same_values(keys, expected)) << distribution;
  }
}

TEST(SortInMemory, NetworksSortAllZerosAndOnes) {
  for (std::size_t size = 1; size <= 16; ++size) {
    for (std::uint32_t bits = 0; bits < 1U << size; ++bits) {
      std::vector<std::uint8_t> values(size);
      for (std::size_t i = 0; i < size; ++i) values[i] = bits >> i & 1U;
      sort_in_memory(values.begin(), values.end());
      ASSERT_TRUE(std::ranges::is_sorted(values) &&
                  std::ranges::count(values, 1) == std::popcount(bits));
    }
  }
}

TEST(SortInMemory, MoveOnlyValuesSurviveAnyComparator) {
  const std::vector<std::uint64_t> keys = make_keys("zipf", 50'000);
  for (const int mode : {0, 1, 2, 3}) {
    std::deque<std::unique_ptr<std::uint64_t>> owners;
    for (const std::uint64_t key : keys) owners.push_back(std::make_unique<std::uint64_t>(key));
    int calls = 0;
    try {
      sort_in_memory(owners.begin(), owners.end(), [&](const auto& a, const auto& b) {
        if (mode == 1 && ++calls == 500'000) throw std::domain_error("no");
        return mode == 3 || (mode == 2 ? *a <= *b : *a < *b);
      });
      EXPECT_NE(mode, 1);
    } catch (const std::domain_error&) {
      EXPECT_EQ(mode, 1);
    }
    std::vector<std::uint64_t> found;
    found.reserve(owners.size());
    for (const auto& owner : owners) found.push_back(*owner);
    EXPECT_TRUE(same_values(mode == 0 ? found : stably_sorted(found), stably_sorted(keys))) << mode;
  }
}

} // namespace
} // namespace squaresort::test
