#include "apps/program.hpp"

#include <fcntl.h>
#include <fmt/ranges.h>
#include <sys/ptrace.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

// A job is killed while its files take their names, and run again.
namespace squaresort::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr int killed_status = 128 + SIGKILL;

bool changes_a_name(std::uint64_t call) {
#ifdef SYS_unlink
  if (call == SYS_unlink || call == SYS_rmdir || call == SYS_link || call == SYS_rename ||
      call == SYS_mkdir)
    return true;
#endif
  return call == SYS_unlinkat || call == SYS_linkat || call == SYS_renameat ||
         call == SYS_renameat2 || call == SYS_mkdirat;
}

/// A kill at any other call leaves the same files as one at the next of these.
bool changes_a_file(std::uint64_t call, std::uint64_t flags) {
  return changes_a_name(call) || (call == SYS_openat && (flags & O_CREAT) != 0) ||
         call == SYS_pwrite64 || call == SYS_ftruncate || call == SYS_fallocate ||
         call == SYS_fchmod;
}

/// Returns in a new child, which is killed as its first thread enters the system call of that
/// number. It counts `all` that change a file, or only those that change a name. The caller ends as
/// that child does.
void go_on_until_call(int fatal, bool all) {
  const pid_t child = ::fork();
  if (child == 0) {
    if (::ptrace(PTRACE_TRACEME, 0, 0, 0) != 0 || std::raise(SIGSTOP) != 0) std::abort();
    return;
  }
  int status = 0;
  ::waitpid(child, &status, 0);
  ::ptrace(PTRACE_SETOPTIONS, child, 0, PTRACE_O_TRACESYSGOOD | PTRACE_O_EXITKILL);
  int count = 0;
  while (WIFSTOPPED(status)) {
    __ptrace_syscall_info call{};
    ::ptrace(PTRACE_GET_SYSCALL_INFO, child, sizeof call, &call);
    if (call.op == PTRACE_SYSCALL_INFO_ENTRY &&
        (all ? changes_a_file(call.entry.nr, call.entry.args[2]) : changes_a_name(call.entry.nr)) &&
        count++ == fatal)
      ::kill(child, SIGKILL);
    ::ptrace(PTRACE_SYSCALL, child, 0, 0);
    ::waitpid(child, &status, 0);
  }
  ::_exit(WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
}

class Kills : public program_test {
protected:
  [[nodiscard]] outcome kill_at(const std::string& words, int call, bool all = false) const {
    return in_child(words, [&] {
      go_on_until_call(call, all);
      return &detail::system_calls::real();
    });
  }
  /// Kills it just before the output `name` is replaced.
  void kill_before(const std::string& words, const std::string& name) const {
    const outcome result = watched(words, [&](const watched_calls::call& call) {
      const bool is_due = call.to != nullptr && std::string_view(call.to).ends_with("/" + name);
      return is_due ? std::raise(SIGKILL) : 0;
    });
    ASSERT_EQ(result.status, killed_status) << result.err;
  }
  /// Files, and hidden folders too.
  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> found;
    for (const auto& each : std::filesystem::recursive_directory_iterator(folder.path())) {
      if (!each.is_directory() || each.path().filename().native().starts_with('.'))
        found.push_back(each.path().lexically_relative(folder.path()));
    }
    return stably_sorted(found);
  }
};

struct kill_scenario {
  friend std::ostream& operator<<(std::ostream& out, const kill_scenario& of) {
    return out << of.name;
  }

  std::string name;
  std::vector<std::string> inputs; ///< Each has 6 lines of 4 bytes.
  std::vector<std::string> old;    ///< Other files that the job replaces or removes.
  std::string outputs;
  std::vector<std::string> result;
};

// In place, the input "more" stays, so that a job that is done twice has its lines twice.
const std::vector<kill_scenario> kill_scenarios{
    {"OneNewFile", {"in"}, {}, "-o out", {"out"}},
    {"OneFile", {"in"}, {"out"}, "-o out", {"out"}},
    {"OneFileInPlace", {"a", "more"}, {}, "-o a", {"a"}},
    {"Several", {"in"}, {"a"}, "-o a -o d/b", {"a", "d/b"}},
    {"SeveralInPlace", {"a", "d/b", "more"}, {"stats"}, "-o a -o d/b --stats stats", {"a", "d/b"}},
    {"NewNumbered", {"in"}, {}, "--part-size 12B -o p{}", {"p00000", "p00001"}},
    {"Numbered",
     {"in"},
     {"p00000", "p00002", "p00009"},
     "--part-size 12B -o p{} --overwrite",
     {"p00000", "p00001"}},
    {"NumberedInPlace",
     {"p00000", "p00005", "more"},
     {},
     "--part-size 40B -o p{} -o d/p{} --overwrite",
     {"p00000", "d/p00001"}},
};

class KilledJob : public Kills,
                  public testing::WithParamInterface<std::tuple<kill_scenario, bool>> {
protected:
  KilledJob() {
    for (const std::string& each : job.inputs) command += " " + each;
    command += " --format lines -j 1 " + job.outputs;
    if (std::get<1>(GetParam())) command += " --checkpoint ck";
  }

  /// Returns the right result.
  [[nodiscard]] std::string set_scene() const {
    for (const std::string& each : names()) std::filesystem::remove_all(folder / each);
    std::filesystem::create_directory(folder / "d");
    std::vector<std::string> lines;
    for (const std::string& input : job.inputs) {
      std::string text;
      for (int line = 0; line < 6; ++line)
        text += lines.emplace_back(fmt::format("{:03}\n", (lines.size() * 7 + 5) % 13));
      folder.write(input, text);
    }
    for (const std::string& each : job.old) folder.write(each, "old\n");
    return fmt::format("{}", fmt::join(stably_sorted(lines), ""));
  }

  /// Kills one run at each of `calls`, and lets the next end. False if the last was not killed.
  bool kill_and_finish(const std::vector<int>& calls, bool all) const {
    SCOPED_TRACE(testing::PrintToString(calls));
    const std::string expected = set_scene();
    bool was_killed = true;
    for (const int call : calls)
      was_killed = was_killed && kill_at(command, call, all).status == killed_status;
    if (was_killed) {
      const outcome again = in_child(command, [] { return &detail::system_calls::real(); });
      EXPECT_EQ(again.status, 0) << again.err;
    }
    std::string result;
    for (const std::string& each : job.result) result += read(each);
    EXPECT_EQ(result, expected);
    std::vector<std::string> wanted = job.result;
    for (const auto& files : {job.inputs, job.old})
      std::ranges::copy_if(files, std::back_inserter(wanted), [](const std::string& each) {
        return each == "in" || each == "more" || each == "stats";
      });
    EXPECT_EQ(names(), stably_sorted(wanted));
    return was_killed && !HasFailure();
  }

  const kill_scenario& job = std::get<0>(GetParam());
  std::string command = "sort";
};

INSTANTIATE_TEST_SUITE_P(Kills, KilledJob,
                         testing::Combine(testing::ValuesIn(kill_scenarios), testing::Bool()),
                         [](const auto& each) {
                           return std::get<0>(each.param).name +
                                  (std::get<1>(each.param) ? "WithCheckpoint" : "");
                         });

TEST_P(KilledJob, AtEachChangeOfAName) {
  int call = 0;
  while (kill_and_finish({call}, false)) ++call;
  EXPECT_GT(call, 0);
}

TEST_P(KilledJob, AndAgainWhileItRecovers) {
  for (int first = 0; kill_and_finish({first}, false); ++first) {
    // Every seventh call keeps the test short.
    for (int second = first % 7; kill_and_finish({first, second}, false);) second += 7;
  }
}

TEST_P(KilledJob, AtAnySystemCall) {
  int call = 0;
  while (kill_and_finish({call}, true)) ++call;
  EXPECT_GT(call, 0);
}

/// An error, unlike a kill, leaves every file as it was.
TEST_F(Kills, AFailureOfEachCallInTurnUndoesTheRenames) {
  for (const std::string outputs :
       {"-o p00000 -o new -o p00005", "--part-size 4B -o p{} --overwrite"}) {
    ok("rm -f ./*; seq 3 -1 1 > p00000; seq 4 5 > p00005; echo old > stats");
    const std::string before = ok("ls -A; cat ./*");
    int victim = 0;
    for (; !HasFailure(); ++victim) {
      const outcome result =
          watched("sort p00000 p00005 --format lines -j 1 --stats stats " + outputs,
                  [&](const watched_calls::call& call) { return call.number == victim ? EIO : 0; });
      if (result.status == 0) break;
      EXPECT_EQ(result.status, 3) << result.err;
      EXPECT_EQ(ok("ls -A; cat ./*"), before) << result.err;
    }
    EXPECT_GT(victim, 30);
  }
}

TEST_F(Kills, ACountInPlaceIsNotTakenTwice) {
  for (const std::string checkpoint : {"", " --checkpoint ck"}) {
    folder.write("a.csv", "k\nx\ny\n");
    folder.write("b.csv", "k\ny\nz\n");
    const std::string words = "sort a.csv b.csv -k k:text --count -o a.csv -o b.csv" + checkpoint;
    kill_before(words, "b.csv");
    ok("squaresort " + words + " --stats stats");
    EXPECT_EQ(ok("tail -qn +2 a.csv b.csv"), "x,1\ny,2\nz,1\n");
    EXPECT_EQ(figure(read("stats"), "records"), 4U);
    EXPECT_THAT(names(), ElementsAre("a.csv", "b.csv", "stats"));
  }
}

TEST_F(Kills, AnotherJobFinishesTheRenamesOrRefusesTheFiles) {
  ok("seq 1 2 7 > a; seq 2 2 8 > b");
  kill_before("sort a b --format lines -o a -o b", "b");
  refused("squaresort sort a b --format lines -o c", 2, "run that job again first");
  ok("mkdir moved; mv a b .squaresort-* moved; cd moved; squaresort sort b --format lines -r -o b");
  EXPECT_EQ(read("moved/a") + read("moved/b"), "1\n2\n3\n4\n8\n7\n6\n5\n");
  EXPECT_THAT(names(), ElementsAre("moved/a", "moved/b"));
}

TEST_F(Kills, AnInputThatHasChangedSinceIsNotReplaced) {
  ok("seq 1 2 7 > a; seq 2 2 8 > b");
  const std::string words = "sort a b --format lines -o a -o b";
  kill_before(words, "b");
  refused("echo 9 >> b; squaresort " + words, 2, "has changed or gone");
  EXPECT_EQ(ok("mv b c; squaresort " + words + "; cat a b"), ok("seq 8"));
  EXPECT_THAT(names(), ElementsAre("a", "b", "c"));
}

TEST_F(Kills, AJobInPlaceIsNotRepeatedWhenItsOtherInputHasChanged) {
  ok("seq 1 2 7 > a; seq 2 2 8 > b");
  const std::string words = "sort a b --format lines -o a -o c";
  kill_before(words, "c");
  const outcome rerun = shell("touch -d yesterday b; squaresort " + words);
  EXPECT_EQ(rerun.status, 2);
  EXPECT_THAT(rerun.err, testing::HasSubstr("only such inputs as are new"));
  EXPECT_EQ(read("a") + read("c"), ok("seq 8"));
  EXPECT_THAT(names(), ElementsAre("a", "b", "c"));
}

TEST_F(Kills, ARerunWithNewInputReplacesItsOwnPartsOnly) {
  const std::string words = "sort in --format lines --part-size 4B -o p{}";
  ok("seq 6 > in");
  kill_before(words, "p00001");
  ok("seq 4 > in");
  kill_before(words + " --stats stats", "stats");
  ok("seq 3 > in; squaresort " + words);
  EXPECT_THAT(names(), ElementsAre("in", "p00000", "p00001", "stats"));
  EXPECT_EQ(read("p00000") + read("p00001"), "1\n2\n3\n");

  ok("rm p*");
  kill_before(words, "p00001");
  refused("echo theirs > p00005; squaresort " + words, 2, "--overwrite");
}

TEST_F(Kills, AGlobOverPartsMayFindOtherFilesTheSecondTime) {
  ok("seq 6 -1 1 > p00000");
  kill_before("sort p00000 --format lines --part-size 4B -o p{} --overwrite", "p00002");
  ok("squaresort sort p0* --format lines --part-size 4B -o 'p{}' --overwrite");
  EXPECT_EQ(ok("cat p0*"), ok("seq 6"));
}

TEST_F(Kills, WhatCameThroughAPipeIsNotAddedTwice) {
  ok("seq 1 2 7 > a; seq 2 2 8 > b");
  const std::string words = "sort a b - --format lines -o a -o b";
  kill_before(words, "b");
  refused("echo 9 | squaresort " + words, 2, "already holds what that job read from its pipe");
  EXPECT_EQ(ok("cat a b"), ok("seq 8"));
}

TEST_F(Kills, ALiveJobKeepsItsHiddenFiles) {
  // The first job holds its parts' folder until its pipe ends, which the others do not wait for.
  ok("mkfifo pipe; seq 300000 > in\n"
     "squaresort sort pipe --format lines --part-size 1MB -o 'p{}' & exec 7> pipe; cat in >&7\n"
     "until ls -d .squaresort-*.partial >/dev/null 2>&1; do sleep 0.01; done\n"
     "squaresort sort in --format lines --part-size 1MB -o 'q{}' 7>&-\n"
     "squaresort sort in --format lines --part-size 1MB -o 'p{}' 7>&- 2> second &\n"
     "sleep 0.2; exec 7>&-; wait; cat p0* | cmp - <(sort in); cat q0* | cmp - <(sort in)");
  EXPECT_THAT(read("second"), HasSubstr("--overwrite"));
}

} // namespace
} // namespace squaresort::test
