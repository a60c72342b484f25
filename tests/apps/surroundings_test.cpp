#include "apps/program.hpp"

#include <sys/socket.h>
#include <unistd.h>

#include <csignal>

// What the programs do with the files, descriptors and terminals that they are given. What needs a
// mount or another user is in tests/mounts.sh.
namespace squaresort::test {
namespace {

using testing::HasSubstr;
using Surroundings = program_test;

TEST_F(Surroundings, ASortInMemoryNeedsNoScratchFolder) {
  const std::string gone = "export TMPDIR=$PWD/gone; ";
  ok("printf 'b\\na\\n' > small; truncate -s 40M large");
  EXPECT_EQ(ok(gone + "squaresort sort small --format lines"), "a\nb\n");
  EXPECT_EQ(ok(gone + "cat small | squaresort sort --format lines"), "a\nb\n");
  refused(gone + "squaresort sort large --format u64 -S 16M", 3, "$TMPDIR");
  refused(gone + "squaresort sort <(cat large) --format u64 -S 16M", 3, "/gone'");
}

TEST_F(Surroundings, TheKernelsFilesAreReadToTheirEnd) {
  ok("for f in /sys/devices/system/cpu/online /proc/filesystems; do\n"
     "  squaresort sort --format lines < $f | cmp - <(cat $f | sort)\n"
     "  squaresort sort --format lines $f | cmp - <(cat $f | sort)\n"
     "done");
}

TEST_F(Surroundings, ASizeWithoutAUnitGetsALikelyOne) {
  const std::string plan = "ulimit -v 4000000; squaresort plan --size 1G --format u8 ";
  refused(plan + "-S 1000000", 2, "as in 1000000KiB (977 MiB)\n");
  refused(plan + "-S 2000000000", 2, "as in 2000000000B (1.86 GiB)\n");
  refused(plan + "-S 512", 2, "as in 512MiB\n");
  refused(plan + "-S 2", 2, "as in 2GiB\n");
  refused(plan + "--block-size 65536", 2, "as in 65536B (64.0 KiB)");
}

TEST_F(Surroundings, PlanRefusesWhatSortRefuses) {
  ok("echo a > in; mkdir d");
  for (const auto& [words, cause] : {std::pair{"-o out --checkpoint ck --shape square", "square"},
                                     {"-o /dev/null --checkpoint ck", "regular file"},
                                     {"-o d", "is a folder"},
                                     {"-o out --stats in", "a file of its own"},
                                     {"-o out --stats ./out", "a file of its own"},
                                     {">> in", "is the input 'in'"}}) {
    for (const std::string command : {"sort", "plan"})
      refused("squaresort " + command + " in --format lines " + words, 2, cause);
  }
  EXPECT_EQ(read("in"), "a\n");
}

TEST_F(Surroundings, PlanStillAnswersForFoldersThatAreNotThereYet) {
  ok("echo a > in; squaresort plan --size 9T --format u8 -T later -o later/out\n"
     "squaresort plan in --format u8 --checkpoint new/ck -o out");
  const outcome result = shell("squaresort plan in --format u8 -o later/out");
  EXPECT_EQ(result.status, 0);
  EXPECT_THAT(result.out, HasSubstr("levels:"));
  EXPECT_THAT(result.err, AllOf(HasSubstr("would be refused"), HasSubstr("'later/out'")));
  EXPECT_THAT(folder.files(), testing::ElementsAre("in"));
}

TEST_F(Surroundings, AnOutputThatCannotWorkIsRefusedBeforeAnyInputIsRead) {
  // The input never ends, so a late refusal would be a timeout.
  const std::string sort = "mkfifo p; exec 7<>p; rm p; timeout 20 squaresort sort --format u8 <&7 ";
  refused(sort + ">&-", 3, "standard output");
  refused(sort + "-o /dev/fd/99", 3, "'/dev/fd/99'");
  refused(sort + "-o out --stats gone/stats", 3, "'gone/stats'");
  refused("truncate -s 9M in; ulimit -f 2000; squaresort sort in --format u8 -o out", 3,
          "'ulimit -f' allows files of only");
}

TEST_F(Surroundings, ANamedDescriptorIsWrittenWhereItStands) {
  ok("printf 'b\\na\\n' > in\n"
     "{ echo top; squaresort sort in --format lines -o /dev/stdout; echo end; } > out");
  EXPECT_EQ(read("out"), "top\na\nb\nend\n");

  // A service's standard output is a socket, which cannot be opened by any name.
  std::array<int, 2> ends{};
  ASSERT_EQ(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends.data()), 0);
  ok("squaresort sort in --format lines -o /dev/stdout >&" + std::to_string(ends[0]));
  std::string received(4, '\0');
  EXPECT_EQ(::read(ends[1], received.data(), received.size()), 4);
  EXPECT_EQ(received, "a\nb\n");
  for (const int fd : ends) ::close(fd);
}

TEST_F(Surroundings, CtrlCErasesTheProgressBar) {
  // The sort waits for its input until the bar has appeared and Ctrl-C is typed.
  const outcome result =
      shell("mkfifo p; exec 7<>p; : > screen\n"
            "(for n in {1..400}; do grep -q /s screen && break; sleep 0.05; done; printf '\\3') |\n"
            "  script -qec 'exec squaresort sort p --format lines' /dev/null > screen");
  EXPECT_EQ(result.status, 128 + SIGINT);
  EXPECT_THAT(read("screen"), AllOf(HasSubstr("/s"), testing::EndsWith("\r\x1b[K")));
}

} // namespace
} // namespace squaresort::test
