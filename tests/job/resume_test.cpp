#include "formats/order_description.hpp"
#include "job/checkpoint/manifest.hpp"
#include "job/setup/budget.hpp"
#include "support/hash.hpp"
#include "support/job_fixture.hpp"

#include <fmt/format.h>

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

class ResumeTable : public Resume {
protected:
  /// Returns it sorted by its first column.
  std::string write_table() {
    std::vector<std::string> rows;
    std::string text = "n,note\n";
    while (text.size() < 8'000'000) {
      const std::uint64_t noise = detail::random_at(1, rows.size());
      rows.push_back(fmt::format("{:020},", noise));
      while (rows.back().size() < 100)
        rows.back() += fmt::format("{:x}", detail::random_at(noise, rows.back().size()));
      text += rows.back() += '\n';
    }
    job.inputs = {folder.write("in.csv", text)};
    job.format.clear();
    job.keys = {"n:text"};
    text = "n,note\n";
    for (const std::string& row : stably_sorted(rows)) text += row;
    return text;
  }

  /// What a job reads of its input when it goes on from the last third of it.
  std::uint64_t bytes_read_again(std::uint64_t all_bytes) {
    for (int step = 2; !std::filesystem::exists(folder / "ck/squaresort.manifest") ||
                       saved().input_bytes < all_bytes / 3 * 2;
         ++step)
      EXPECT_TRUE(stopped_at(step / 2));
    std::atomic<std::uint64_t> num_bytes = 0;
    const watched_calls counter(settings, [&](const watched_calls::call& call) {
      std::error_code ignored;
      if (call.what == watched_calls::kind::read &&
          std::filesystem::equivalent(fmt::format("/proc/self/fd/{}", call.fd), job.inputs[0],
                                      ignored))
        num_bytes += call.size;
      return 0;
    });
    sort_files(job, settings);
    return num_bytes;
  }
};

TEST_F(ResumeTable, ReadsOnlyTheRest) {
  const std::string sorted = write_table();
  EXPECT_LT(bytes_read_again(sorted.size() * 6 / 5), sorted.size() * 7 / 10);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(ResumeTable, GoesOnFromTheStartOfAMember) {
  const std::string sorted = write_table();
  // In another order, and in many members.
  sort_files({.inputs = job.inputs,
              .outputs = {folder / "in.csv.gz"},
              .keys = {"note"},
              .disks = job.disks},
             settings);
  job.inputs = {folder / "in.csv.gz"};
  settings.memory = 4 * detail::mib;
  EXPECT_LT(bytes_read_again(sorted.size() * 6 / 5),
            std::filesystem::file_size(job.inputs[0]) * 8 / 10);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Resume, UsesTheThreadsThatFitBesideItsFrames) {
  settings.memory = 16 * detail::mib;
  settings.threads = 1;
  const std::string sorted = write_keys(3'000'000);
  ASSERT_TRUE(stopped_at(3));
  settings.threads = 64;
  EXPECT_GT(sort_files(job, settings).resumed_bytes, 0U);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST(OldManifest, Version1SpellingsAreTheSameOrder) {
  const auto stored = [](std::string_view flags) {
    const std::string text = fmt::format("squaresort-checkpoint 1\norder \"{}\"\ninputs 0\noutput "
                                         "\"o\" \"p\"\nscratch 0\nsizes 0 0\n"
                                         "read 0 0 0\ncolumns 0\ndone 0\nwritten 0 0 0 0\n",
                                         flags);
    return detail::read_manifest(text + fmt::format("checksum {:016x}\n", detail::hash_bytes(text)))
        .order;
  };
  const auto now = detail::describe_order(
      {.keys = {"2,2", "1"}, .reverse = true, .numeric_sort = true, .header = 1}, "lines", {});
  EXPECT_TRUE(now == stored("--format lines --key '2,2' --key '1' --reverse --reverse --header "
                            "'01' --sort 'numeric'"));
  EXPECT_FALSE(
      now == stored("--format lines --key '1' --key '2,2' --reverse --header '1' --numeric-sort"));
  EXPECT_FALSE(now == stored("--format lines --key '2,2' --key '1' --header '1' --numeric-sort"));
}

} // namespace

} // namespace squaresort::test
