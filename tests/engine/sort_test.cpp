#include "engine/run.hpp"
#include "engine/square/square_plan.hpp"
#include "records/fixed/field_order.hpp"
#include "records/fixed/number_order.hpp"
#include "records/lines/line_order.hpp"
#include "support/data.hpp"
#include "support/engine_runner.hpp"

#include <squaresort/detail/kernels/choose_order.hpp>

namespace squaresort::test {
namespace {

using namespace detail;

const auto u64_order = make_number_order(number_type_of<std::uint64_t>, false);

void expect_sorts(engine_runner& engine, const std::vector<std::uint64_t>& keys) {
  EXPECT_TRUE(same_bytes(engine.sort(*u64_order, to_bytes(keys)), to_bytes(stably_sorted(keys))))
      << keys.size() << " keys";
  EXPECT_EQ(engine.figures.records, keys.size());
}

void expect_as_planned(const engine_runner& engine) {
  const forecast planned =
      make_forecast(engine.plan_for(*u64_order, engine.figures.input_bytes), engine.settings.shape);
  EXPECT_NEAR(static_cast<double>(engine.figures.bytes_read + engine.figures.bytes_written) /
                  static_cast<double>(planned.bytes_moved),
              1, 0.05);
  if (engine.settings.shape == shape::fitted) {
    EXPECT_EQ(engine.figures.levels, planned.levels);
    EXPECT_LE(engine.figures.peak_scratch_bytes, planned.scratch_bytes);
  }
}

/// A number of keys that takes `levels` levels.
std::size_t keys_for_levels(const engine_runner& engine, unsigned levels) {
  std::uint64_t size = 1000 * kib;
  while (make_forecast(engine.plan_for(*u64_order, size), shape::fitted).levels < levels)
    size += size / 8;
  return (size + size / 8) / 8;
}

class EveryDistribution : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Engine, EveryDistribution, testing::ValuesIn(distributions),
                         [](const auto& test) { return std::to_string(test.index); });

TEST_P(EveryDistribution, OneTwoAndThreeLevelsMoveWhatThePlanSays) {
  engine_runner engine;
  engine.settings.compress = false;
  for (const unsigned levels : {1U, 2U, 3U}) {
    expect_sorts(engine, make_keys(GetParam(), keys_for_levels(engine, levels)));
    EXPECT_EQ(engine.figures.levels, levels);
    EXPECT_LE(engine.passes(), 2 + 2.1 * levels);
    expect_as_planned(engine);
  }
}

TEST_P(EveryDistribution, PipesOfUnknownLengthRecurseAndPack) {
  engine_runner engine;
  engine.from_pipe = true;
  engine.settings.threads = 3;
  expect_sorts(engine, make_keys(GetParam(), 900'000));
  EXPECT_GE(engine.figures.levels, 2U);
  EXPECT_LE(engine.passes(), 2 + 1.8 * engine.figures.levels);
}

TEST_P(EveryDistribution, SquareShapeHasTheRootOfNColumns) {
  engine_runner engine;
  engine.settings = {.memory = 4 * mib, .threads = 2, .shape = shape::square, .compress = false};
  expect_sorts(engine, make_keys(GetParam(), std::size_t{800} * 800));
  EXPECT_EQ(engine.figures.columns, 800U);
  EXPECT_EQ(engine.figures.buckets, 800U);
  EXPECT_GE(engine.passes(), 6);
}

TEST_P(EveryDistribution, WideStripsAreStableAndReadEachColumnOnce) {
  const auto records = make_tagged<500>(GetParam(), 50'000);
  engine_runner engine;
  engine.settings = {.memory = 12 * mib, .threads = 2, .shape = shape::square, .compress = false};
  const auto stable = import_order(order_for_comparator<tagged<500>, true>(by_key), true);
  const std::string input = to_bytes(records);
  ASSERT_EQ(
      plan_square(engine.plan_for(*stable, input.size()), input.size(), records.size()).num_strips,
      1U);
  EXPECT_TRUE(same_bytes(engine.sort(*stable, input), to_bytes(stably_sorted(records, by_key))));
  EXPECT_LE(engine.passes(), 6.1);
}

TEST_P(EveryDistribution, OversizedBucketsAreSortedRecursivelyAndStably) {

  const auto records = make_tagged<500>(GetParam(), 24'000);
  engine_runner engine;
  engine.settings = {.memory = mib, .threads = 2, .shape = shape::square, .compress = false};
  const auto stable = import_order(order_for_comparator<tagged<500>, true>(by_key), true);
  const record_order& format = *stable;
  const std::string input = to_bytes(records);
  const std::string expected = to_bytes(stably_sorted(records, by_key));
  // The plan gives the expected traffic, and with so few pivots one seed may be far from that.
  constexpr int num_seeds = 4;
  double moved = 0;
  for (engine.settings.seed = 0; engine.settings.seed < num_seeds; ++engine.settings.seed) {
    EXPECT_TRUE(same_bytes(engine.sort(format, input), expected));
    EXPECT_LT(input.size() / engine.figures.columns, 300 * kib)
        << "so the second level is the buckets'";
    EXPECT_GE(engine.figures.levels, 2U);
    moved +=
        static_cast<double>(engine.figures.bytes_read + engine.figures.bytes_written) / num_seeds;
  }
  EXPECT_NEAR(
      moved / static_cast<double>(
                  make_forecast(engine.plan_for(format, input.size()), shape::square).bytes_moved),
      1, 0.05);
}

TEST_P(EveryDistribution, FourDisksCarryEqualShares) {
  engine_runner engine;
  engine.settings.memory = 4 * mib;
  engine.caps.assign(4, UINT64_MAX);
  expect_sorts(engine, make_keys(GetParam(), 2'500'000));
  EXPECT_LE(engine.passes(), 4.1);
  const double share =
      static_cast<double>(engine.figures.bytes_written - engine.figures.input_bytes) / 4;
  for (const report::disk& each : engine.figures.disks)
    EXPECT_NEAR(static_cast<double>(each.bytes_written), share, share / 10 + page_bytes);
}

TEST(Engine, SquareShapeMovesWhatThePlanSays) {
  engine_runner engine;
  engine.settings = {.memory = 16 * mib, .threads = 2, .shape = shape::square, .compress = false};
  expect_sorts(engine, make_keys("uniform", 2'000'000));
  expect_as_planned(engine);
}

TEST(Engine, SizesAtEveryEdge) {
  for (const bool from_pipe : {false, true}) {
    engine_runner engine;
    engine.from_pipe = from_pipe;
    engine.settings.block_size = 8 * kib;
    engine.caps.assign(3, UINT64_MAX);
    const sort_plan plan = engine.plan_for(*u64_order, 4 * mib);
    const std::size_t column = plan.column_bytes();
    for (const std::size_t edge :
         {std::size_t{8}, page_bytes, plan.block_bytes, plan.frame_bytes, plan.piece_bytes, column,
          plan.in_memory_bytes(), 3 * column, plan.fan_in * column, 2 * plan.fan_in * column}) {
      for (const std::size_t count : {edge / 8 - 1, edge / 8, edge / 8 + 1})
        expect_sorts(engine, make_keys("uniform", count, count));
    }
  }
}

TEST(Engine, RandomSettings) {
  std::mt19937_64 random(42);
  for (int round = 0; round < 25; ++round) {
    SCOPED_TRACE(round);
    engine_runner engine;
    engine.settings = {.memory = mib + random() % (2 * mib),
                       .threads = static_cast<unsigned>(1 + random() % 4),
                       .shape = random() % 3 == 0 ? shape::square : shape::fitted,
                       .seed = random(),
                       .block_size = random() % 6 * 3 * page_bytes,
                       .compress = random() % 2 == 0};
    engine.caps.assign(1 + random() % 5, UINT64_MAX);
    engine.from_pipe = random() % 2 == 0;
    engine.unique = random() % 3 == 0;
    const std::vector<std::uint64_t> keys =
        make_keys(distributions.at(random() % distributions.size()), random() % 600'000);
    std::vector<std::uint64_t> expected = stably_sorted(keys);
    if (engine.unique)
      expected.erase(std::unique(expected.begin(), expected.end()), expected.end());
    EXPECT_TRUE(same_bytes(engine.sort(*u64_order, to_bytes(keys)), to_bytes(expected)));
  }
}

TEST(Engine, InputThatFitsIsReadOnceAndWrittenOnce) {
  for (const bool from_pipe : {false, true}) {
    engine_runner engine;
    engine.settings = {.memory = 16 * mib, .threads = 16};
    engine.from_pipe = from_pipe;
    expect_sorts(engine, make_keys("uniform", 10 * mib / 8));
    EXPECT_EQ(engine.figures.levels, 0U);
    EXPECT_EQ(engine.passes(), 2);
  }
}

TEST(Engine, TheLastColumnStaysInMemory) {
  engine_runner engine;
  engine.settings = {.memory = 16 * mib, .threads = 2, .compress = false};
  expect_sorts(engine, make_keys("uniform", 15 * mib / 8));
  EXPECT_LT(engine.passes(), 3.8);
  expect_as_planned(engine);
}

TEST(Engine, RecordsOfASixteenthOfTheBudget) {
  constexpr std::size_t size = 64 * kib;
  const auto records = from_bytes<std::array<std::uint8_t, size>>(random_bytes(70 * size, 3));
  for (const shape geometry : {shape::fitted, shape::square}) {
    engine_runner engine;
    engine.settings.shape = geometry;
    EXPECT_TRUE(same_bytes(engine.sort(*make_field_order(size, {{0, size}}), to_bytes(records)),
                           to_bytes(stably_sorted(records))));
  }
}

TEST(Engine, LinesFromEmptyToTheLimit) {
  std::mt19937_64 random(5);
  for (const std::size_t long_one_in : {1U, 20U, 20'000U}) {
    std::vector<std::string> lines;
    std::string input;
    while (input.size() < 3 * mib) {
      lines.emplace_back(
          random() % long_one_in == 0 ? mib / 32 - 2 - random() % 3 * 9000 : random() % 2, 'a');
      if (random() % 2 == 0) lines.back() += static_cast<char>('a' + random() % 26);
      input += lines.back() + '\n';
    }
    std::string expected;
    for (const std::string& line : stably_sorted(lines)) expected += line + '\n';
    for (const shape geometry : {shape::fitted, shape::square}) {
      engine_runner engine;
      engine.settings.shape = geometry;
      EXPECT_TRUE(same_bytes(engine.sort(*make_line_order({}), input), expected)) << long_one_in;
    }
  }
}

TEST(Engine, ProgressEndsAtItsTotal) {
  engine_runner engine;
  std::vector<progress> seen;
  engine.settings.progress = [&](const progress& now) { seen.push_back(now); };
  expect_sorts(engine, make_keys("uniform", 400'000));
  EXPECT_TRUE(std::ranges::is_sorted(seen, {}, &progress::bytes_done));
  EXPECT_EQ(seen.front().phase, "columns");
  EXPECT_EQ(seen.back().phase, "buckets");
  EXPECT_EQ(seen.back().bytes_done, seen.back().bytes_total);
}

} // namespace
} // namespace squaresort::test
