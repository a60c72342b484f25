// A kernel that touches a byte outside its arguments dies here. Even to write back what it has read
// would be a fault, since another thread may own that byte.
#include "records/kernels/rank_kernels.hpp"
#include "records/kernels/simd_sort.hpp"
#include "records/packing/bit_shuffle.hpp"
#include "records/packing/delta_packing.hpp"
#include "records/packing/prefix_packing.hpp"
#include "support/byte_marks.hpp"
#include "support/data.hpp"
#include "support/guarded.hpp"
#include "support/instruction_sets.hpp"

namespace squaresort::test {
namespace {

using namespace detail;

/// Calls `check(values, end)` with short and long inputs of few and of many distinct values.
template <class T, class Check> void with_guard_pages(const Check& check) {
  on_every_instruction_set([&] {
    std::mt19937_64 random(1);
    for (std::size_t round = 0; round < 330 && !testing::Test::HasFailure(); ++round) {
      SCOPED_TRACE(round);
      std::vector<T> values(round < 140 ? round + 1 : 1 + random() % (round < 200 ? 1200 : 7000));
      const std::uint64_t num_values =
          std::array<std::uint64_t, 5>{2, 2, 3, 40, UINT64_MAX}.at(random() % 5);
      for (T& each : values) each = static_cast<T>(random() % num_values);
      check(values, round % 3 == 0 ? guarded_end::front : guarded_end::back);
    }
  });
}

template <class T> class GuardPages : public testing::Test {};
using guarded_types = testing::Types<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>;
TYPED_TEST_SUITE(GuardPages, guarded_types, );

TYPED_TEST(GuardPages, SortAndMerge) {
  using T = TypeParam;
  with_guard_pages<T>([](const std::vector<T>& values, guarded_end end) {
    const guarded<T> keys(values, end);
    const guarded<T> spare(values.size(), end);
    simd_sort(keys.span, spare.span.data());
    EXPECT_TRUE(keys.values() == stably_sorted(values));
    if constexpr (sizeof(T) >= 4) {
      const auto middle = values.begin() + std::ssize(values) / 3;
      const guarded<T> left(stably_sorted(std::vector(values.begin(), middle)), end);
      const guarded<T> right(stably_sorted(std::vector(middle, values.end())), end);
      simd_merge(left.span, right.span, spare.span.data());
      EXPECT_TRUE(spare.values() == stably_sorted(values));
    }
  });
}

TYPED_TEST(GuardPages, PackAndUnpack) {
  using T = TypeParam;
  with_guard_pages<T>([](const std::vector<T>& values, guarded_end end) {
    const guarded<T> sorted(stably_sorted(values), end);
    const guarded<T> previous(1, end);
    const guarded<T> room(values.size(), end);
    for (const bool as_deltas : {true, false}) {
      const std::string_view first = view(previous.bytes());
      const std::size_t size =
          as_deltas ? pack_deltas(first, view(sorted.bytes()), room.bytes().data())
                    : pack_prefixes({sizeof(T)}, first, view(sorted.bytes()), room.bytes());
      if (size == 0) continue;
      const guarded<char> packed(std::vector(room.bytes().data(), room.bytes().data() + size), end);
      const guarded<T> again(values.size(), end);
      if (as_deltas) unpack_deltas(first, packed.span.data(), again.bytes());
      else std::ignore = unpack_prefixes(first, view(packed.span), again.bytes());
      EXPECT_TRUE(again.values() == sorted.values());
    }
  });
}

template <class Entry> void check_entries(const guarded<std::uint64_t>& ranks, guarded_end end) {
  const guarded<Entry> entries(ranks.span.size(), end);
  add_bits(ranks.span, {.up = 4, .mask = 3}, entries.span.data());
  std::size_t ties = 0;
  for (std::size_t i = 1; i < ranks.span.size(); ++i)
    ties += (ranks.span[i] & 3U) == (ranks.span[i - 1] & 3U) ? 1 : 0;
  EXPECT_EQ(count_ties(entries.span, 4), ties);

  const bit_shuffle inverse{.flips = std::numeric_limits<Entry>::max(), .moves = {{}}};
  const guarded<Entry> numbers(ranks.span.size(), end);
  to_numbers(inverse, entries.bytes().data(), numbers.span);
  EXPECT_EQ(numbers.span.back(), static_cast<Entry>(~entries.span.back()));
  to_words(inverse, numbers.span);
  EXPECT_TRUE(numbers.values() == entries.values());
}

TEST(GuardPagesOfRanks, HoldForEachKernel) {
  with_guard_pages<std::uint64_t>([](const std::vector<std::uint64_t>& values, guarded_end end) {
    const guarded<std::uint64_t> ranks(values, end);
    const rank_range range = range_of(ranks.span);
    EXPECT_EQ(range.least, std::ranges::min(values));
    EXPECT_EQ(range.most, std::ranges::max(values));
    const guarded<std::uint16_t> cells(values.size(), end);
    find_cells(ranks.span, range, 50, cells.span.data());
    EXPECT_EQ(cells.span.back(), (values.back() - range.least) >> 50U);
    check_entries<std::uint32_t>(ranks, end);
    check_entries<std::uint64_t>(ranks, end);
  });
}

TEST(GuardPagesOfText, HoldForMarksAndCounts) {
  with_guard_pages<char>([](const std::vector<char>& values, guarded_end end) {
    const guarded<char> text(values, end);
    const guarded<std::uint64_t> marks(divide_up(values.size(), 64), end);
    mark_bytes(view(text.span), 1, marks.span.data());
    std::ptrdiff_t marked = 0;
    for (const std::uint64_t word : marks.span) marked += std::popcount(word);
    EXPECT_EQ(marked, std::ranges::count(values, 1));
    EXPECT_EQ(count_bytes(view(text.span), 1), static_cast<std::uint64_t>(marked));
  });
}

} // namespace
} // namespace squaresort::test
