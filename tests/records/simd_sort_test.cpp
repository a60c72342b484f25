#include "records/kernels/simd_sort.hpp"
#include "support/data.hpp"
#include "support/instruction_sets.hpp"

namespace squaresort::test {
namespace {

using namespace detail;

/// Keys in `num_runs` ascending runs, from `num_values` values that reach both extremes.
template <class T>
std::vector<T> draw(std::mt19937_64& random, std::size_t count, std::uint64_t num_values,
                    std::size_t num_runs) {
  std::vector<T> keys(count);
  for (T& key : keys) key = static_cast<T>(random() % num_values - num_values / 2);
  for (std::size_t run = 0; run < num_runs; ++run)
    std::sort(keys.data() + count * run / num_runs, keys.data() + count * (run + 1) / num_runs);
  return keys;
}

template <class T> class SimdKernels : public testing::Test {};
using key_types = testing::Types<std::uint32_t, std::uint64_t>;
TYPED_TEST_SUITE(SimdKernels, key_types, );

TYPED_TEST(SimdKernels, SortAnySizeAndRuns) {
  on_every_instruction_set([] {
    std::mt19937_64 random(1);
    for (std::size_t round = 0; round < 600; ++round) {
      const std::size_t count = round < 550 ? round : random() % 12'000;
      const std::uint64_t num_values =
          std::array<std::uint64_t, 4>{3, 200, 50'000, UINT64_MAX}.at(random() % 4);
      auto keys = draw<TypeParam>(random, count, num_values, random() % 2 * (random() % 40));
      const auto expected = stably_sorted(keys);
      std::vector<TypeParam> spare(count);
      simd_sort(keys, spare.data());
      ASSERT_TRUE(keys == expected) << "round " << round;
    }
  });
}

TYPED_TEST(SimdKernels, SortManyEvenKeysAndAFewFarOff) {
  on_every_instruction_set([] {
    std::mt19937_64 random(3);
    for (const unsigned unused_bits : {0U, 1U, 13U}) {
      std::vector<TypeParam> keys(100'001);
      for (TypeParam& key : keys) key = static_cast<TypeParam>(random()) >> unused_bits;
      keys[7] = keys[9] = std::numeric_limits<TypeParam>::max();
      const auto expected = stably_sorted(keys);
      std::vector<TypeParam> spare(keys.size());
      simd_sort(keys, spare.data());
      ASSERT_TRUE(keys == expected) << unused_bits;
    }
  });
}

TYPED_TEST(SimdKernels, MergeAnyLengthsAndOverlap) {
  on_every_instruction_set([] {
    std::mt19937_64 random(2);
    for (int round = 0; round < 1500; ++round) {
      const auto side = [&] {
        const std::size_t count = random() % (std::size_t{2} << random() % 10);
        return draw<TypeParam>(random, count, std::uint64_t{2} << random() % 3 * 9, 1);
      };
      const auto left = side();
      const auto right = side();
      std::vector<TypeParam> expected(left.size() + right.size());
      std::vector<TypeParam> merged(expected.size());
      std::ranges::merge(left, right, expected.begin());
      simd_merge(left, right, merged.data());
      ASSERT_TRUE(merged == expected) << "round " << round;
    }
  });
}

} // namespace
} // namespace squaresort::test
