#include "apps/program.hpp"
#include "io/os/file.hpp"
#include "support/watched_calls.hpp"

#include <csignal>

namespace squaresort::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using kind = watched_calls::kind;
using hook = std::function<int(const watched_calls::call&)>;

class Faults : public program_test {
protected:
  [[nodiscard]] outcome sort_with(const hook& on_call, const std::string& more = "") const {
    return watched("sort in --format u64 -S 16M -j 2 -o out" + more, on_call);
  }

  void expect_clean_failure(const outcome& result) const {
    EXPECT_EQ(result.status, 3);
    EXPECT_EQ(std::ranges::count(result.err, '\n'), 1) << result.err;
    EXPECT_TRUE(same_bytes(read("out"), "old"));
    EXPECT_THAT(folder.files(), ElementsAre("in", "out"));
  }

  /// Fails every `step`-th call in a run of its own, until one gets through. Returns about how many
  /// calls that has.
  int fail_each_call(const std::string& words, int step) const {
    folder.write("out", "old");
    for (int victim = 0; !HasFailure(); victim += step) {
      SCOPED_TRACE(victim);
      const outcome result =
          watched(words + " -S 16M -j 2 -o out", [&](const watched_calls::call& call) {
            if (call.number != victim) return 0;
            std::ignore = std::fputs("struck", stdout) + std::fflush(stdout);
            if (call.what == kind::read) return victim % 2 == 0 ? EIO : watched_calls::end_of_file;
            return call.what == kind::allocate || victim % 2 == 0 ? EIO : ENOSPC;
          });
      if (result.out.empty()) return victim;
      expect_clean_failure(result);
    }
    return 0;
  }

  std::string sorted = write_keys(1'900'000);
  std::string old_output = folder.write("out", "old");
};

TEST_F(Faults, OfEachCallInTurn) {
  EXPECT_GT(fail_each_call("sort in --format u64", 1), 100);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Faults, OfEachCallInTurnForACompressedTable) {
  const std::string expected = ok("rows() { seq -f '%.0f,some text that makes each of these rows "
                                  "about a hundred bytes long, or nearly so' \"$@\"; }; "
                                  "rows 120000 -1 1 | gzip -1 > in; rows 120000");
  EXPECT_GT(
      fail_each_call("sort in --format csv --no-header -k 1:num --output-compression zstd:1", 3),
      20);
  EXPECT_TRUE(same_bytes(ok("zstd -dc < out"), expected));
}

TEST_F(Faults, OfEachCallInTurnForAMergeAndALimit) {
  std::vector<std::uint64_t> twice;
  for (const std::uint64_t key : from_bytes<std::uint64_t>(sorted))
    twice.insert(twice.end(), 2, key);
  EXPECT_GT(fail_each_call("sort in --format u64 --limit 1500000", 3), 50);
  EXPECT_TRUE(same_bytes(read("out"), sorted.substr(0, 12'000'000)));
  folder.write("in", sorted);
  EXPECT_GT(fail_each_call("merge in in --format u64", 3), 50);
  EXPECT_TRUE(same_bytes(read("out"), to_bytes(twice)));
}

TEST_F(Faults, AnInputThatChangesSize) {
  for (const kind moment : {kind::read, kind::write}) {
    for (const std::size_t size : {8000U, 20'000'000U}) {
      write_keys(1'900'000);
      const outcome result = sort_with([&](const watched_calls::call& call) {
        if (call.what == moment) std::filesystem::resize_file("in", size);
        return 0;
      });
      expect_clean_failure(result);
      EXPECT_THAT(result.err, HasSubstr("'in' changed size"));
    }
  }
}

TEST_F(Faults, AnInputThatGrowsDuringTheLastSync) {
  expect_clean_failure(sort_with([](const watched_calls::call& call) {
    if (call.what == kind::sync) std::filesystem::resize_file("in", 20'000'000);
    return 0;
  }));
}

TEST_F(Faults, AnInputThatIsReplacedByOneOfItsSizeAndTime) {
  const outcome result = sort_with([](const watched_calls::call& call) {
    if (call.what != kind::sync) return 0;
    std::filesystem::copy_file("in", "new");
    std::filesystem::last_write_time("new", std::filesystem::last_write_time("in"));
    std::filesystem::rename("new", "in");
    return 0;
  });
  expect_clean_failure(result);
  EXPECT_THAT(result.err, HasSubstr("'in' was replaced"));
}

TEST_F(Faults, TheOutputsRoomIsClaimedBeforeAnyScratch) {
  const outcome result = sort_with([](const watched_calls::call& call) {
    if (call.what == kind::allocate)
      std::ignore = std::printf("%zu ", call.size) + std::fflush(stdout);
    return 0;
  });
  EXPECT_THAT(result.out, testing::StartsWith(std::to_string(sorted.size()) + " "));
}

TEST_F(Faults, AStreamGetsNothingAfterAGap) {
  for (const int victim : {1, 3, 6}) {
    std::atomic<int> writes = 0;
    const outcome result =
        watched("sort in --format u64 -S 64M", [&](const watched_calls::call& call) {
          return call.what == kind::write && writes++ == victim ? EIO : 0;
        });
    EXPECT_EQ(result.status, 3);
    EXPECT_TRUE(!result.out.empty() && sorted.starts_with(result.out));
  }
}

TEST_F(Faults, AFileSizeLimit) {
  expect_clean_failure(shell("ulimit -f 2000; squaresort sort in --format u64 -S 16M -o out"));
  refused("ulimit -f 2000; cat in in | squaresort sort --format u64 -S 16M", 3, "File too large");
}

TEST_F(Faults, TooLittleRoomIsFoundBeforeWork) {
  refused("squaresort sort in --format u64 -S 16M -o out -c <(echo \"disk = $PWD, 1M\")", 3,
          "scratch needs 1");
  refused("truncate -s 15T huge; squaresort sort huge --format u64 -o out", 3,
          "the output 'out' needs 16492674416640 bytes");
  EXPECT_THAT(shell("squaresort sort in --format u64 -T /dev/shm -o out").err,
              HasSubstr("is in RAM"));
}

TEST_F(Faults, SignalsLeaveNothingBehind) {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGKILL}) {
    for (const int victim : {3, 50, 90}) {
      const outcome result = sort_with([&](const watched_calls::call& call) {
        return call.number == victim ? ::kill(::getpid(), number) : 0;
      });
      EXPECT_EQ(result.status, 128 + number);
      EXPECT_TRUE(same_bytes(read("out"), "old"));
      EXPECT_THAT(folder.files(), ElementsAre("in", "out"));
    }
  }
}

TEST_F(Faults, TheOutputIsSyncedBeforeItsNameAndItsFolderAfter) {
  const outcome result = sort_with([](const watched_calls::call& call) {
    // The list of renames is written in between.
    const bool is_log =
        call.fd >= 0 &&
        std::filesystem::read_symlink(detail::descriptor_path(call.fd)).extension() == ".lock";
    if (is_log) return 0;
    std::ignore = std::fputc("-w--s--r"[static_cast<int>(call.what)], stdout) + std::fflush(stdout);
    return 0;
  });
  EXPECT_THAT(result.out, testing::MatchesRegex(".*w-*s-*rs"));
}

TEST_F(Faults, TheOutputMayBeTheInputByAnyName) {
  for (const std::string name : {"copy", "soft", "hard"}) {
    ok("rm -f copy soft hard; cp in copy; chmod 640 copy; ln -s copy soft; ln copy hard; "
       "squaresort sort copy --format u64 -S 16M -o " +
       name);
    EXPECT_TRUE(same_bytes(read(name), sorted));
    EXPECT_EQ(ok("stat -L -c %a " + name + "; readlink soft"), "640\ncopy\n");
  }
}

TEST_F(Faults, FifosAndDevicesAreWrittenNotReplaced) {
  EXPECT_TRUE(same_bytes(
      ok("mkfifo p; cat p & squaresort sort in --format u64 -o p; wait; test -p p"), sorted));
  EXPECT_TRUE(same_bytes(ok("squaresort sort in --format u64 -o /dev/stdout"), sorted));
  refused("squaresort sort in --format u64 > /dev/full", 3, "No space left");
  refused("squaresort sort in --format u64 >&-", 3, "standard output");
}

TEST_F(Faults, AClosedPipeEndsItQuietly) {
  const outcome result = shell("squaresort sort in --format u64 -S 16M | head -c 8");
  EXPECT_EQ(result.status, 128 + SIGPIPE);
  EXPECT_EQ(result.err, "");
  EXPECT_EQ(result.out, sorted.substr(0, 8));
}

TEST_F(Faults, JobsShareAFolder) {
  ok("for n in 1 2 3; do squaresort sort in --format u64 -S 16M -T . -o out$n & done; wait");
  for (const char* name : {"out1", "out2", "out3"}) EXPECT_TRUE(same_bytes(read(name), sorted));
}

} // namespace
} // namespace squaresort::test
