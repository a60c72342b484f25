#include "apps/power_loss.hpp"
#include "apps/program.hpp"

#include <csignal>

namespace squaresort::test {
namespace {

using testing::HasSubstr;

class Parts : public program_test {
protected:
  Parts() { ok("mkdir dev0 dev1 dev2 ck"); }
};

TEST_F(Parts, GoFromGenThroughSortToCheck) {
  for (const std::string format : {"gensort", "lines"}) {
    const std::string flags = " --format " + format;
    ok("squaresort gen --count 200001 --output=dev{0..2}/in" + flags +
       "; squaresort gen --count 200001" + flags + " | cmp - <(cat dev?/in)");
    ok("squaresort sort dev?/in -S 16M --disk=dev{0..2} --output=dev{0..2}/out --stats stats" +
       flags);
    ok("cat dev?/in | squaresort sort" + flags + " | cmp - <(cat dev?/out)");
    EXPECT_THAT(read("stats"), HasSubstr(R"("path": "dev2/out")"));
    EXPECT_THAT(ok("squaresort check dev?/out --against=dev{0..2}/in" + flags),
                HasSubstr("the same records"));
    const outcome swapped = shell("squaresort check dev{1,0,2}/out" + flags);
    EXPECT_EQ(swapped.status, 1);
    EXPECT_THAT(swapped.out, HasSubstr("of all the inputs"));
  }
  ok("sort dev?/in | cmp - <(cat dev?/out)");
  EXPECT_THAT(ok("squaresort plan dev?/in --format lines --output=dev{0..2}/out"),
              HasSubstr("limited by:"));
}

TEST_F(Parts, MayBePipesThatOneReaderTakesInTurn) {
  const std::string sorted = write_keys(2'000'000);
  ok("mkfifo a b c; cat a b c > out & squaresort sort in --format u64 -S 16M -o a -o b -o c; wait");
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Parts, OneOutputGivenTwiceIsStillOne) {
  const std::string sorted = write_keys(100);
  ok("squaresort sort in --format u64 -o out -o out");
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Parts, SixtyFourOfEachStayInTheBudget) {
  ok("squaresort gen --format gensort --size 150M --output=in{10..73}");
  EXPECT_LE(std::stoull(ok("command time -f %M -o /dev/stdout squaresort sort in?? --format "
                           "gensort -S 64M -j 8 --output=out{10..73}")),
            64U * 1024);
  ok("squaresort check out?? --against=in{10..73} -q --format gensort");
}

TEST_F(Parts, AKillBetweenTwoRenamesLosesNoRecord) {
  const std::string sorted = write_keys(1000);
  const std::string input = read("in");
  const auto kill_at_second_rename = [renames = 0](const watched_calls::call& call) mutable {
    return call.flags != 0 && ++renames == 2 ? std::raise(SIGKILL) : 0;
  };
  for (const std::string checkpoint : {"", " --checkpoint ck"}) {
    ok("rm -f dev?/.squaresort*");
    folder.write("dev0/a", input.substr(0, 1000));
    folder.write("dev1/a", input.substr(1000));
    const std::string command = "sort dev0/a dev1/a --format u64 -o dev0/a -o dev1/a" + checkpoint;
    EXPECT_EQ(watched(command, kill_at_second_rename).status, 128 + SIGKILL);
    EXPECT_TRUE(same_bytes(ok("cat dev0/a dev1/.squaresort-*.partial"), sorted));
    EXPECT_TRUE(same_bytes(ok("cat dev0/.squaresort-*.partial dev1/a"), input));
    if (checkpoint.empty()) continue;
    ok("squaresort " + command);
    EXPECT_TRUE(same_bytes(read("dev0/a") + read("dev1/a"), sorted));
    EXPECT_THAT(folder.files(), testing::ElementsAre("dev0/a", "dev1/a", "in"));
  }
}

TEST_F(Parts, ReplaceTheirInputsThroughAnyPowerLoss) {
  const auto records = make_tagged<64>("range-sqrt", 300'000);
  const std::string input = to_bytes(records);
  const std::string sorted = to_bytes(stably_sorted(records, by_key));
  const std::string command =
      "sort dev0/a dev1/a dev2/a --format record:64 -k 0:u32 -s -S 16M -j 2 -T dev0 -T dev1 "
      "--checkpoint ck -o dev0/a -o dev1/a -o dev2/a";
  const auto write_inputs = [&] {
    for (std::size_t i = 0; i < 3; ++i)
      folder.write("dev" + std::to_string(i) + "/a",
                   input.substr(i * input.size() / 3, input.size() / 3));
  };
  write_inputs();
  const std::size_t num_calls = watched(command, [](const watched_calls::call& call) {
                                  const bool steps = call.what != watched_calls::kind::allocate &&
                                                     call.what != watched_calls::kind::truncate;
                                  return steps ? std::fputc('.', stdout) * std::fflush(stdout) : 0;
                                }).out.size();
  std::mt19937 random(1);
  for (std::size_t round = 0; round < 16 && !HasFailure(); ++round) {
    // Half of the rounds count back from the end, where the parts take their names.
    const std::size_t call = round % 2 == 0 ? num_calls - 1 - round : random() % num_calls;
    SCOPED_TRACE(call);
    write_inputs();
    const outcome crashed = in_child(command, [&] {
      return new power_loss(static_cast<int>(call), true, {"dev0", "dev1", "dev2", "ck"});
    });
    if (crashed.status != 0) ok("squaresort " + command);
    EXPECT_TRUE(same_bytes(read("dev0/a") + read("dev1/a") + read("dev2/a"), sorted));
    EXPECT_THAT(folder.files(), testing::ElementsAre("dev0/a", "dev1/a", "dev2/a"));
  }
}

} // namespace
} // namespace squaresort::test
