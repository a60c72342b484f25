#include "support/array_fixture.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>

namespace squaresort::test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

class merge_fixture : public array_fixture {
protected:
  using record = tagged<12>;

  /// Deals records with many equal keys to sorted inputs of uneven sizes. Returns their stable
  /// merge.
  std::vector<record> write_runs(std::size_t num_records, std::size_t num_inputs) {
    const std::vector<record> all = make_tagged<12>("range-sqrt", num_records);
    job.format = "record:12";
    job.keys = {"0:u32"};
    job.inputs.clear();
    const auto start = [&](std::size_t i) {
      return all.begin() +
             static_cast<std::ptrdiff_t>(num_records * i * i / num_inputs / num_inputs);
    };
    for (std::size_t i = 0; i < num_inputs; ++i) {
      job.inputs.push_back(
          folder.write(fmt::format("in{}", i),
                       to_bytes(stably_sorted(std::vector(start(i), start(i + 1)), by_key))));
    }
    return stably_sorted(all, by_key);
  }

  static std::vector<record> without_repeats(std::vector<record> sorted) {
    sorted.erase(std::unique(sorted.begin(), sorted.end(), std::not_fn(by_key)), sorted.end());
    return sorted;
  }
};
using Merge = merge_fixture;

TEST_F(Merge, MovesTheDataTwiceAndNeedsNoScratch) {
  const std::string expected = to_bytes(write_runs(600'000, 5));
  const report done = merge_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), expected));
  EXPECT_EQ(done.records, 600'000U);
  EXPECT_EQ(done.levels, 0U);
  EXPECT_EQ(done.bytes_read + done.bytes_written, 2 * expected.size());
}

TEST_F(Merge, RandomJobsAgreeWithAStableSort) {
  for (std::uint64_t seed = 0; seed < 24; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    std::vector<record> expected =
        write_runs(random() % 300'000, 1 + random() % (seed % 3 == 0 ? 90 : 6));
    settings.threads = static_cast<unsigned>(1 + random() % 3);
    job.unique = random() % 3 == 0;
    job.limit =
        random() % 3 == 0 ? std::optional(random() % 200'000 >> random() % 12) : std::nullopt;
    job.checkpoint = random() % 4 == 0 ? folder / "saved" : "";
    job.outputs = {on_device(0, "out")};
    if (random() % 3 == 0)
      job.outputs.insert(job.outputs.end(), {on_device(1, "out"), on_device(2, "out")});
    if (job.unique) expected = without_repeats(expected);
    expected.resize(std::min(expected.size(), job.limit.value_or(SIZE_MAX)));

    merge_files(job, settings);
    EXPECT_TRUE(same_bytes(joined_parts(), to_bytes(expected)));
    for (const std::string& part : job.outputs) // Even shares, to within a record.
      EXPECT_LE(read_file(part).size() / 12 - expected.size() / job.outputs.size(), 1U);
  }
}

TEST_F(Merge, MoreInputsThanTheFanInCostOneLevel) {
  const std::string expected = to_bytes(write_runs(600'000, 40));
  settings.compress = false;
  const report done = merge_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), expected));
  EXPECT_EQ(done.levels, 1U);
  EXPECT_LT(static_cast<double>(done.bytes_read + done.bytes_written),
            4.2 * static_cast<double>(expected.size()));
}

TEST_F(Merge, NamesTheRecordThatIsOutOfOrder) {
  std::vector<std::uint64_t> keys(300'000);
  std::iota(keys.begin(), keys.end(), 1);
  job.inputs = {folder.write("good", to_bytes(keys)), folder / "bad"};
  folder.write("out", "as before");
  // Some of these lie where a load or a thread's share of one ends.
  for (const std::size_t at : {1U, 3072U, 8192U, 16384U, 32768U, 123'457U, 299'999U}) {
    std::vector<std::uint64_t> spoilt = keys;
    spoilt[at] = 0;
    folder.write("bad", to_bytes(spoilt));
    EXPECT_THAT([&] { merge_files(job, settings); },
                ThrowsMessage<usage_error>(HasSubstr(fmt::format(
                    "record {} (counting from 0) of '{}' is out of order", at, job.inputs[1]))));
    EXPECT_EQ(read("out"), "as before");
  }
}

TEST_F(Merge, ResumesFromEveryStop) {
  const std::string expected = to_bytes(write_runs(500'000, 12));
  job.checkpoint = folder / "saved";
  int stops = 0;
  while (stopped_at(3 + stops, [this](const options& brief) { merge_files(job, brief); })) ++stops;
  EXPECT_GE(stops, 3);
  EXPECT_TRUE(same_bytes(read("out"), expected));
}

TEST_F(Merge, ASortsCheckpointIsNotAMerges) {
  write_runs(500'000, 3);
  job.checkpoint = folder / "saved";
  job.stable = true;
  ASSERT_TRUE(stopped_at(5));
  EXPECT_THROW(merge_files(job, settings), usage_error);
}

TEST_F(Merge, TakesAStructAndItsComparator) {
  const std::string expected = to_bytes(write_runs(300'000, 4));
  job.format = "";
  job.keys = {};
  merge_files<record>(job, by_key, settings);
  EXPECT_TRUE(same_bytes(read("out"), expected));
}

using Limit = merge_fixture;

TEST_F(Limit, ReadsTheInputOnceAndNeedsNoScratch) {
  for (const char* distribution : {"uniform", "sorted", "reversed", "equal"}) {
    const std::string sorted = write_keys(1'000'000, distribution);
    for (const std::size_t limit : {1U, 1000U, 40'000U}) {
      job.limit = limit;
      const report done = sort_files(job, settings);
      EXPECT_TRUE(same_bytes(read("out"), sorted.substr(0, 8 * limit))) << distribution << limit;
      EXPECT_EQ(done.bytes_read + done.bytes_written, sorted.size() + 8 * limit)
          << distribution << limit;
    }
  }
}

TEST_F(Limit, RandomJobsGiveTheFrontOfAStableSort) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    SCOPED_TRACE(seed);
    std::mt19937_64 random(seed);
    const std::string all = spread_ties(random() % 500'000 >> random() % 3, 1 + random() % 3);
    std::vector<record> expected = from_bytes<record>(all);
    job.unique = random() % 3 == 0;
    job.limit = random() % 600'000 >> random() % 4 * 6;
    job.checkpoint = random() % 4 == 0 ? folder / "saved" : "";
    if (job.unique) expected = without_repeats(expected);
    expected.resize(std::min(expected.size(), *job.limit));
    sort_files(job, settings);
    EXPECT_TRUE(same_bytes(joined_parts(), to_bytes(expected)));
  }
}

TEST_F(Limit, CutsColumnsThatSeveralThreadsArePacking) {
  std::vector<std::string> lines;
  for (const std::uint64_t key : make_keys("uniform", 300'000))
    lines.push_back(fmt::format("a long start that all lines share {}\n", key));
  const auto joined = [](std::span<const std::string> some) {
    return fmt::format("{}", fmt::join(some, ""));
  };
  folder.write("in", joined(lines));
  job.format = "lines";
  job.checkpoint = folder / "saved";
  job.limit = 50'000;
  settings = {
      .memory = 12 * detail::mib, .threads = 4, .environment = {.scratch_bytes_per_second = 1e8}};
  sort_files(job, settings);
  EXPECT_TRUE(
      same_bytes(read("out"), joined(std::span(lines = stably_sorted(lines)).first(50'000))));
}

TEST_F(Limit, HoldsThroughDeeperLevelsAndStops) {
  const std::string sorted = write_keys(2'000'000);
  settings.memory = detail::mib;
  job.limit = 700'001;
  EXPECT_GE(sort_files(job, settings).levels, 2U);
  EXPECT_TRUE(same_bytes(read("out"), sorted.substr(0, 8 * *job.limit)));

  job.outputs = {folder / "again"};
  job.checkpoint = folder / "saved";
  int stops = 0;
  while (stopped_at(8 + stops)) ++stops;
  EXPECT_GE(stops, 3);
  EXPECT_TRUE(same_bytes(read("again"), sorted.substr(0, 8 * *job.limit)));
}

} // namespace
} // namespace squaresort::test
