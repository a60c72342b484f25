#include "formats/order_description.hpp"
#include "job/checkpoint/manifest.hpp"
#include "job/setup/budget.hpp"
#include "support/job_fixture.hpp"

namespace squaresort::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Resume : public job_fixture {
protected:
  Resume() { job.checkpoint = folder / "ck"; }
  [[nodiscard]] detail::manifest saved() const {
    return detail::read_manifest(read("ck/squaresort.manifest"));
  }
};

TEST_F(Resume, GoesOnAfterEachStopAndRemovesOnlyItsOwnFiles) {
  const std::string sorted = write_keys(800'000);
  folder.write("ck/other", "not ours");
  job.stats = folder / "stats";
  // No run is long enough alone.
  int runs = 1;
  for (; stopped_at(6); ++runs) ASSERT_LT(runs, 50);
  EXPECT_GT(runs, 2);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), ElementsAre("ck/other", "in", "out", "stats"));
}

TEST_F(Resume, KeepsTheColumnsThatTheRecursionMade) {
  settings.memory = detail::mib;
  const std::string sorted = write_keys(1'000'000);
  const auto combined = [&] {
    return std::ranges::count_if(saved().columns, [](const auto& each) { return each.depth > 0; });
  };
  for (int step = 2;; step += 2) {
    ASSERT_TRUE(stopped_at(step));
    if (combined() > 0) break;
  }
  const std::uint64_t kept = saved().input_bytes;
  ASSERT_LT(kept, sorted.size());
  const report done = sort_files(job, settings);
  EXPECT_EQ(done.resumed_bytes, kept);
  EXPECT_GE(done.levels, 2U);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Resume, NeedsNoMoreRoomThanThePlanSays) {
  settings.memory = detail::mib;
  settings.compress = false;
  write_keys(1'000'000);
  job.disks.assign(12, folder.path());
  std::uint64_t largest = 0;
  settings.progress = [&](const progress& /*now*/) {
    largest = std::max(largest, std::filesystem::file_size(folder / "ck/squaresort.manifest"));
  };
  const plan_result plan = plan_files(job, settings);
  EXPECT_LE(sort_files(job, settings).peak_scratch_bytes, plan.scratch_bytes);
  const detail::job_budget budget(job, settings);
  EXPECT_GT(largest, 10'000U);
  EXPECT_LE(2 * largest, make_plan(budget.request({8}, 8'000'000, job.disks)).manifest_room());
}

TEST_F(Resume, FilesOfACppTypeNeedTheSameComparator) {
  const auto records = make_tagged<12>("range-sqrt", 400'000);
  folder.write("in", to_bytes(records));
  job.format.clear();
  job.stable = true;
  const auto sort = [&](const options& chosen) {
    return sort_files<tagged<12>>(job, by_key, chosen);
  };
  ASSERT_TRUE(stopped_at(5, sort));
  job.format = "record:12";
  EXPECT_THAT([&] { sort_files(job, settings); },
              testing::ThrowsMessage<usage_error>(HasSubstr("another format or order")));
  job.format.clear();
  EXPECT_GT(sort(settings).resumed_bytes, 0U);
  EXPECT_TRUE(same_bytes(read("out"), to_bytes(stably_sorted(records, by_key))));
}

TEST(OrderDescription, Version1SpellingsAreTheSameOrder) {
  using detail::same_order;
  const std::string now = detail::describe_order(
      "lines", {.keys = {"2,2", "1"}, .reverse = true, .numeric_sort = true, .header = 1}, {});
  EXPECT_TRUE(same_order(
      now,
      "--format lines --key '2,2' --key '1' --reverse --reverse --header '01' --sort 'numeric'"));
  EXPECT_FALSE(same_order(
      now, "--format lines --key '1' --key '2,2' --reverse --header '1' --numeric-sort"));
  EXPECT_FALSE(same_order(now, "--format lines --key '2,2' --key '1' --header '1' --numeric-sort"));
}

} // namespace

} // namespace squaresort::test
