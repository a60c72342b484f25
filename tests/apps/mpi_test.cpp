#include "apps/program.hpp"

#include <nlohmann/json.hpp>

#include <csignal>

namespace squaresort::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

const std::string mpirun =
    "timeout 120 '" SOURCE_DIR "/tests/support/local/mpirun' --bind-to none ";
const std::string program = " squaresort-mpi -S 16M -j 1 -T . ";

/// Each runs `prelude`, which may look at $RANK, and then `job`. Open MPI 5.0.7's mpirun crashes if
/// it is given several programs.
std::string three_ranks(const std::string& prelude, const std::string& job) {
  return mpirun + "-n 3 bash -c 'RANK=$OMPI_COMM_WORLD_RANK; " + prelude + "; exec" + job + "'";
}

class Mpi : public program_test {
protected:
  void SetUp() override {
    if (!std::filesystem::exists(PROGRAM_DIR "/squaresort-mpi"))
      GTEST_SKIP() << "built without MPI";
  }

  /// The `oracle` is a script that prints the right result.
  void expect_sorted(int ranks, const std::string& words, const std::string& oracle) const {
    SCOPED_TRACE(words);
    ok(mpirun + "-n " + std::to_string(ranks) + program + "-s -o out --stats stats " + words);
    EXPECT_TRUE(same_bytes(read("out"), ok("export LC_ALL=C; " + oracle)));
  }

  /// GNU sort on the records of "a" as lines of hex digits.
  static std::string as_hex(int record_bytes, const std::string& flags) {
    return "basenc --base16 -w " + std::to_string(2 * record_bytes) + " a | sort -s " + flags +
           " | basenc --base16 -d";
  }

  /// Without a `cause`, a signal has ended it, and no rank speaks.
  void expect_failure(const outcome& result, int status,
                      const std::optional<std::string>& cause) const {
    EXPECT_EQ(result.status, status);
    const std::size_t first = result.err.find("squaresort-mpi: rank");
    ASSERT_EQ(first != std::string::npos, cause.has_value()) << result.err;
    EXPECT_EQ(first, result.err.rfind("squaresort-mpi: rank")) << result.err;
    if (cause) {
      EXPECT_THAT(result.err.substr(first), HasSubstr(*cause));
    }
    EXPECT_TRUE(same_bytes(read("out"), "old"));
    EXPECT_THAT(folder.files(), ElementsAre("in", "out"));
  }
};

class Ranks : public Mpi, public testing::WithParamInterface<int> {};
INSTANTIATE_TEST_SUITE_P(Mpi, Ranks, testing::Values(1, 2, 3, 5),
                         testing::PrintToStringParamName());

TEST_P(Ranks, SortEvenlyWithinTheirBounds) {
  for (const char* distribution : {"uniform", "equal", "zipf", "sorted"}) {
    SCOPED_TRACE(distribution);
    const std::vector<std::uint64_t> keys = make_keys(distribution, 4'000'000);
    folder.write("in", to_bytes(keys));
    ok(mpirun + "-n " + std::to_string(GetParam()) + program +
       "in --format u64 --compress no -o out --stats stats");
    EXPECT_TRUE(same_bytes(read("out"), to_bytes(stably_sorted(keys))));
    const std::string stats = read("stats");
    const std::uint64_t size = figure(stats, "input_bytes");
    EXPECT_EQ(size, 32'000'000U);
    EXPECT_LE(figure(stats, "bytes_read") + figure(stats, "bytes_written"), size * 42 / 10);
    EXPECT_LE(figure(stats, "network_bytes"), size * 11 / 10);
    const auto ranks = nlohmann::json::parse(stats).at("ranks");
    ASSERT_EQ(ranks.size(), GetParam());
    for (const auto& rank : ranks)
      EXPECT_LE(rank.at("output_bytes").get<std::uint64_t>(), size * 12 / 10 / ranks.size());
  }
}

TEST_P(Ranks, GiveTheBytesOfGnuSort) {
  ok("squaresort gen --format lines --size 20M --dist zipf -o a; squaresort gen --format lines "
     "--size 9M --dist range-sqrt | head -c -1 > b");
  expect_sorted(GetParam(), "a b --format lines --header 2 -t, -k2,2nr --lenient",
                "head -n 2 a; tail -qn +3 a b | sort -s -t, -k2,2nr");
  expect_sorted(GetParam(), "a b --format lines -u -t, -k1,1", "sort -u -t, -k1,1 a b");
  ok("squaresort gen --format u32be --size 24M --dist range-sqrt -o a");
  expect_sorted(GetParam(), "a --format u32be -ur", as_hex(4, "-ur"));
  expect_sorted(GetParam(), "a --format record:12 -k 6:u16be", as_hex(12, "-k1.13,1.16"));
  ok("squaresort gen --format record:1M --count 30 -o a");
  expect_sorted(GetParam(), "a --format record:1M", as_hex(1 << 20, ""));
}

TEST_P(Ranks, KeepTheFirstRecordOfEachKey) {
  for (const char* distribution : {"range-n", "binary"}) {
    const auto records = make_tagged<12>(distribution, 2'000'000);
    folder.write("in", to_bytes(records));
    auto expected = stably_sorted(records, by_key);
    expected.erase(std::ranges::unique(expected, {}, &tagged<12>::key).begin(), expected.end());
    ok(mpirun + "-n " + std::to_string(GetParam()) + program +
       "in --format record:12 -k 0:u32 -u -o out");
    EXPECT_TRUE(same_bytes(read("out"), to_bytes(expected))) << distribution;
  }
}

TEST_P(Ranks, MayOutnumberTheRecords) {
  for (const char* text : {"", "b\na", "one long line with no end"}) {
    folder.write("in", text);
    expect_sorted(GetParam(), "in --format lines -u", "sort -u in");
  }
}

TEST_F(Mpi, AFailureOnOneRankEndsAll) {
  write_keys(6'000'000);
  folder.write("out", "old");
  const std::string job = program + "in --format u64 -o out";
  // Before the work, by a cap; and in the middle, by a limit on its scratch file.
  expect_failure(shell(three_ranks("((RANK < 2)) || exec squaresort-mpi -S 16M in --format u64 -o "
                                   "out -c /dev/fd/9 9<<<\"disk = $PWD, 1M\"",
                                   job)),
                 3, "rank 2: scratch needs");
  expect_failure(shell(three_ranks("((RANK == 0)) || ulimit -f 9000", job)), 3, "File too large");
}

TEST_F(Mpi, AKilledRankEndsAll) {
  ok("squaresort gen --format u64 --size 300M -o in");
  folder.write("out", "old");
  const std::string job = program + "in --format u64 -o out";
  const std::string killer =
      "((RANK > 0)) || { (until ls .squaresort-*.partial; do sleep 0.01; done; "
      "sleep 0.1; kill -9 $$) >/dev/null 2>&1 & }";
  expect_failure(shell(three_ranks(killer, job)), 128 + SIGKILL, std::nullopt);
}

TEST_F(Mpi, ASchedulersWarningLeavesNothingBehind) {
  ok("squaresort gen --format u64 --size 300M -o in");
  folder.write("out", "old");
  const std::string rank = " bash -c '(until ls .squaresort-*.partial; do sleep 0.01; done; sleep "
                           "0.1; kill -USR1 $$) >/dev/null 2>&1 & exec" +
                           program + "in --format u64 -o out'";
  expect_failure(shell(mpirun + "-n 2" + rank), 128 + SIGUSR1, std::nullopt);
}

TEST_F(Mpi, ResumesAfterTheLossOfARankAndOfItsScratch) {
  ok("squaresort gen --format lines --size 150M --dist sorted -o in; mkdir d");
  const std::string expected = ok("LC_ALL=C sort -t, -k9,9 -k1,1 in");
  const std::string job = " squaresort-mpi -S 16M -j 1 -T d in --format lines -t, -k9,9 -k1,1 -o "
                          "out --checkpoint ck --stats stats";
  const std::string killer = "((RANK != 1)) || { (until [ $(grep -l max_body ck/*/*.manifest | wc "
                             "-l) = 3 ]; do sleep 0.01; done; kill -9 $$) >/dev/null 2>&1 & }";
  for (const bool loses_scratch : {false, true}) {
    ASSERT_EQ(shell(three_ranks(killer, job)).status, 128 + SIGKILL);
    EXPECT_THAT(shell(mpirun + "-n 2" + job).err, HasSubstr("--ranks 3"));
    if (loses_scratch)
      ok("rm d/$(grep -o 'squaresort-[0-9a-f]*.scratch' ck/rank-2/squaresort.manifest)");
    ok(mpirun + "-n 3" + job);
    EXPECT_TRUE(same_bytes(read("out"), expected));
    EXPECT_THAT(folder.files(), ElementsAre("in", "out", "stats"));
    EXPECT_EQ(figure(read("stats"), "input_bytes"), expected.size());
    const auto ranks = nlohmann::json::parse(read("stats")).at("ranks");
    EXPECT_GT(ranks[1].at("resumed_bytes"), 0);
    EXPECT_EQ(ranks[2].at("resumed_bytes") == 0, loses_scratch);
  }
}

/// The job that is killed runs on one machine, since both publish in the same way.
TEST_F(Mpi, FinishesTheRenamesOfAKilledJob) {
  ok("seq 100 2 199 > a; seq 101 2 199 > b; seq 200 209 > c");
  const std::string words = "a b c --format lines -o a -o b";
  const outcome killed = watched("sort " + words, [](const watched_calls::call& call) {
    return call.to != nullptr && std::string_view(call.to).ends_with("/b") ? std::raise(SIGKILL)
                                                                           : 0;
  });
  ASSERT_EQ(killed.status, 128 + SIGKILL);
  ok(mpirun + "-n 2" + program + words);
  EXPECT_EQ(read("a") + read("b"), ok("seq 100 209"));
  ok(mpirun + "-n 2" + program + "a b --format lines -r -o a -o b --checkpoint ck");
  EXPECT_EQ(read("a") + read("b"), ok("seq 209 -1 100"));
  EXPECT_THAT(folder.files(), ElementsAre("a", "b", "c"));
}

TEST_F(Mpi, PipesAreRefused) {
  write_keys(10);
  folder.write("out", "old");
  const std::string job = mpirun + "-n 3" + program + "--format u64 ";
  expect_failure(shell(job + "-o out"), 2, "not a pipe or standard input");
  expect_failure(shell(job + "in"), 2, "--output is required");
  expect_failure(shell(job + "in -o -"), 2, "must be a regular file");
}

TEST_F(Mpi, RanksWithFilesInAnotherOrderAreRefused) {
  ok("mkdir d; echo a > d/1; echo b > d/2");
  for (const std::string other : {"d/2 d/1 -o d/x -o d/y.gz", "d/1 d/2 -o d/x.gz -o d/y"}) {
    const outcome done =
        shell(three_ranks("set d/1 d/2 -o d/x -o d/y.gz; ((RANK < 2)) || set " + other,
                          program + "--format lines \"$@\""));
    EXPECT_EQ(done.status, 2);
    EXPECT_THAT(done.err, HasSubstr("rank 2: it has other inputs or outputs"));
  }
  EXPECT_EQ(ok("ls -A d"), "1\n2\n");
}

TEST_P(Ranks, TakeALimit) {
  ok("squaresort gen --format lines --size 30M --dist range-n -o a");
  for (const std::string count : {"0", "7", "150000", "99999999"}) {
    expect_sorted(GetParam(), "a --format lines -t, -k1,1 --limit " + count,
                  "sort -s -t, -k1,1 a | awk 'NR <= " + count + "'");
  }
  expect_sorted(GetParam(), "a --format lines -t, -k1,1 -u --limit 150000",
                "sort -u -t, -k1,1 a | awk 'NR <= 150000'");
}

TEST_F(Mpi, WritesUtf16AsItWasRead) {
  ok("seq 300000 | iconv -t UTF-16 > in");
  expect_sorted(3, "in --format lines", "seq 300000 | sort | iconv -t UTF-16");
}

TEST_F(Mpi, ProcessesOfAnotherLauncherAreRefused) {
  write_keys(10);
  folder.write("out", "old");
  expect_failure(shell("TMPDIR=/tmp OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 "
                       "OMPI_MCA_btl=self PMI_RANK=1 PMI_SIZE=3" +
                       program + "in --format u64 -o out"),
                 2, "the launcher has started 3 processes");
}

TEST_F(Mpi, ALoneRankAmongSlurmTasksIsRefused) {
  const std::string sorted = write_keys(10);
  folder.write("out", "old");
  const std::string job = program + "in --format u64 -o out";
  const std::string alone = "TMPDIR=/tmp OMPI_MCA_ess_singleton_isolated=1 OMPI_MCA_pml=ob1 "
                            "OMPI_MCA_btl=self SLURM_STEP_NUM_TASKS=";
  refused(alone + "4" + job, 2, "srun --mpi=pmix");
  expect_failure(shell("PMI_RANK=0 " + alone + "4" + job), 2, "srun --mpi=pmix");
  ok(alone + "1" + job);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

/// A round takes as long as its busiest disk. If the ranks took turns, there would be four times
/// as many as with random keys. Sharing the memory costs some too.
TEST_F(Mpi, AllRanksReadSortedInputAtOnce) {
  const auto rounds = [&](const std::vector<std::uint64_t>& keys) {
    folder.write("in", to_bytes(keys));
    ok(mpirun + "-n 4" + program + "in --format u64 --compress no -o out --stats stats");
    EXPECT_TRUE(same_bytes(read("out"), to_bytes(stably_sorted(keys))));
    return figure(read("stats"), "buckets");
  };
  std::vector<std::uint64_t> keys = make_keys("uniform", 6'000'000);
  const std::uint64_t usual = rounds(keys);
  std::ranges::sort(keys);
  for (std::size_t i = 0; i < keys.size(); i += 1000)
    std::swap(keys[i], keys[i * 7919 % keys.size()]);
  EXPECT_LT(rounds(keys), 3 * usual);
}

} // namespace
} // namespace squaresort::test
