#include "engine/plan/forecast.hpp"
#include "engine/run.hpp"

#include <gtest/gtest.h>

namespace squaresort::detail {
namespace {

constexpr std::uint64_t tib = std::uint64_t{1} << 40U;

sort_plan plan_for(std::uint64_t size, std::size_t memory, unsigned threads, std::size_t disks = 1,
                   bool spinning = false, std::size_t record = 8) {
  return make_plan({size, record, record, memory, threads, disks, spinning});
}

TEST(Plan, TablesFitTheBudgetFromAGibibyteToAPebibyte) {
  for (std::uint64_t size = gib; size <= kib * tib; size *= 4) {
    for (const std::size_t memory : {16 * mib, 54 * mib, 256 * mib, 8 * gib, 512 * gib}) {
      for (const auto& [threads, disks, record] :
           {std::tuple(1U, 1U, 8U), std::tuple(16U, 4U, 100U), std::tuple(128U, 48U, 4096U)}) {
        SCOPED_TRACE(testing::Message() << size << " in " << memory << " on " << disks);
        const sort_plan plan = plan_for(size, memory, threads, disks, disks == 4, record);
        // What is allocated, which the planner's own sums need not agree with.
        const std::size_t loads = 2 * (plan.column_bytes() + 2 * page_bytes);
        const std::size_t pieces = 2 * (plan.threads + plan.num_slots()) * plan.piece_bytes;
        const std::size_t rings = plan.ring_bytes + 2 * (plan.ring_bytes / 4);
        // A load may cut one record. Only a unique sort keeps a second.
        EXPECT_LE(loads + pieces + rings + plan.table_bytes + record, memory);
        EXPECT_LE(plan.table_bytes, memory / 3);
        EXPECT_GE(plan.data_bytes, memory / 2);

        const std::size_t count =
            std::min<std::uint64_t>(plan.fan_in, divide_up(size, plan.column_bytes()));
        const transpose_plan widest =
            plan_transpose(plan.data_bytes, {count, count * (plan.frame_bytes + record),
                                             count * record, record, 0, size});
        EXPECT_TRUE(widest.fits);
        EXPECT_LE(2 * (widest.buffer_bytes + widest.sample_bytes) +
                      count * widest.index_buffer_bytes,
                  plan.data_bytes);

        const forecast outlook = make_forecast(plan, shape::fitted);
        EXPECT_LE(static_cast<double>(outlook.bytes_moved),
                  (2 + 2.1 * outlook.levels) * static_cast<double>(size));
      }
    }
  }
}

TEST(Plan, ATebibyteInEightGibibytesTakesOneLevel) {
  EXPECT_EQ(make_forecast(plan_for(tib, 8 * gib, 8), shape::fitted).levels, 1U);
}

TEST(Plan, SpinningDisksGetLargerSlices) {
  const forecast solid = make_forecast(plan_for(64 * gib, 256 * mib, 2), shape::fitted);
  const forecast spinning = make_forecast(plan_for(64 * gib, 256 * mib, 2, 1, true), shape::fitted);
  EXPECT_EQ(solid.levels, 1U);
  EXPECT_EQ(spinning.levels, 2U);
  EXPECT_GE(spinning.slice_bytes, 19 * mib / 10);
}

TEST(Plan, AFewColumnsTooManyCostLittle) {
  const sort_plan plan = plan_for(200 * gib, 256 * mib, 2);
  const std::uint64_t size = plan.fan_in * plan.column_bytes() * 108 / 100;
  const forecast outlook = make_forecast(plan_for(size, 256 * mib, 2), shape::fitted);
  EXPECT_EQ(outlook.levels, 2U);
  EXPECT_LT(static_cast<double>(outlook.bytes_moved), 4.3 * static_cast<double>(size));
}

TEST(Plan, ASmallBudgetGivesTheWritesMoreOnlyIfNoLevelCanBeSaved) {
  EXPECT_EQ(plan_for(gib, 24 * mib, 2).ring_bytes, mib);
  EXPECT_EQ(plan_for(4 * gib, 24 * mib, 2).ring_bytes, 2 * mib);
  EXPECT_EQ(make_forecast(plan_for(4 * gib, 24 * mib, 2), shape::fitted).levels, 2U);
}

TEST(Plan, TheSquareShapeMovesUnderSevenTimesAGibibyte) {
  const forecast outlook = make_forecast(plan_for(gib, 245 * mib, 2), shape::square);
  EXPECT_EQ(outlook.columns, 11586U);
  EXPECT_LE(outlook.bytes_moved, 7 * gib);
}

} // namespace
} // namespace squaresort::detail
