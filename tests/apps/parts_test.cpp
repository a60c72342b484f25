#include "apps/power_loss.hpp"
#include "apps/program.hpp"

#include <squaresort/files.hpp>

#include <csignal>
#include <thread>

namespace squaresort::test {
namespace {

using testing::ElementsAre;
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

TEST_F(Parts, TakeOneDescriptorEach) {
  ok("seq 100 399 > in; for again in 1 2; do (ulimit -n 90; squaresort sort in --format lines "
     "--output=out{10..73}); done; cat out* | cmp - in");
}

TEST_F(Parts, SixtyFourOfEachStayInTheBudget) {
  ok("squaresort gen --format gensort --size 150M --output=in{10..73}");
  EXPECT_LE(std::stoull(ok("command time -f %M -o /dev/stdout squaresort sort in?? --format "
                           "gensort -S 64M -j 8 --output=out{10..73}")),
            64U * 1024);
  ok("squaresort check out?? --against=in{10..73} -q --format gensort");
}

TEST_F(Parts, FilesThatMatchThePatternStopTheJobUnlessOverwritten) {
  ok("seq 100 199 > p-00000.txt; for n in 00001 00007 123456 1 0000x; do echo old > p-$n.txt; "
     "done");
  const std::string job = " p-00000.txt --format lines -r --part-size 300B -o 'p-{}.txt'";
  const std::string before = ok("tail p-*");
  for (const std::string command : {"sort", "plan"})
    refused("squaresort " + command + job, 2, "'p-00000.txt' and 2 more already match");
  refused("mkdir p-00009.txt; squaresort sort --overwrite" + job, 2, "is a folder");
  EXPECT_EQ(ok("rmdir p-00009.txt; tail p-*"), before);

  ok("squaresort sort --overwrite" + job);
  EXPECT_THAT(folder.files(),
              ElementsAre("p-00000.txt", "p-00001.txt", "p-0000x.txt", "p-1.txt", "p-123456.txt"));
  EXPECT_EQ(read("p-00000.txt") + read("p-00001.txt"), ok("seq 199 -1 100"));
  // Longer numbers are taken for dates, unless parts have come that far.
  refused("touch p-99999.txt; squaresort sort" + job, 2, "and 3 more");
}

TEST_F(Parts, AFileThatAppearsDuringTheWorkStopsTheJob) {
  write_keys(100);
  const outcome result =
      watched("sort in --format u64 --part-size 400B -o p{}", [&](const watched_calls::call& call) {
        if (call.what == watched_calls::kind::sync) folder.write("p00001", "theirs");
        return 0;
      });
  EXPECT_EQ(result.status, 2);
  EXPECT_THAT(result.err, HasSubstr("--overwrite"));
  EXPECT_THAT(folder.files(), ElementsAre("in", "p00001"));
  EXPECT_EQ(read("p00001"), "theirs");
}

TEST_F(Parts, APatternAndItsSizeGoTogether) {
  write_keys(100);
  refused("squaresort sort in --format u64 -o 'p-{}'", 2, "(--part-size)");
  refused("squaresort sort in --format u64 --part-size 4KB -o 'p{}' --stats ./p00001", 2,
          "(--stats)");
  ok("sqsort /dev/null -S 1G -o '{}'");
  EXPECT_THAT(folder.files(), ElementsAre("in", "{}"));
}

TEST_F(Parts, EachMayBeAsLongAsUlimitAllows) {
  const std::string sorted = write_keys(3'000'000);
  for (const std::string more : {"", " --checkpoint ck"}) {
    ok("ulimit -f 10000; squaresort sort in --format u64 -S 16M --part-size 1MB -o 'p{}' "
       "--overwrite" +
       more);
    EXPECT_TRUE(same_bytes(ok("cat p0*"), sorted));
  }
  refused("ulimit -f 10000; squaresort sort in --format u64 --part-size 11MB -o 'q{}'", 3,
          "'ulimit -f'");
}

TEST_F(Parts, AndTheReportAreNoMoreOpenThanTheirRows) {
  const auto modes = [&](const std::string& before, const std::string& words,
                         const std::string& files) {
    return ok("umask 022; rm -f in [abps]*; seq 100 199 > in; " + before +
              "; squaresort sort in --format lines " + words + "; echo $(stat -c %a " + files +
              ")");
  };
  EXPECT_EQ(modes("true", "-o a -o b --stats s", "a b s"), "644 644 644\n");
  EXPECT_EQ(modes("chmod 600 in; touch s", "-o in --stats s", "in s"), "600 600\n");
  EXPECT_EQ(modes("install -m 600 in a", "-o a -o b --stats s", "a b s"), "600 600 600\n");
  EXPECT_EQ(modes("chmod 640 in", "--part-size 300B -o 'p{}' --checkpoint ck", "p*"), "640 640\n");
  EXPECT_EQ(modes("install -m 600 in p00000", "--part-size 300B -o 'p{}' --overwrite", "p*"),
            "600 600\n");
}

TEST_F(Parts, SignalsLeaveNoneHidden) {
  write_keys(1000);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    std::atomic<int> syncs = 0;
    const outcome result = watched("sort in --format u64 --part-size 80B -o dev0/p{} -o dev1/p{}",
                                   [&](const watched_calls::call& call) {
                                     const bool is_due =
                                         call.what == watched_calls::kind::sync && ++syncs == 20;
                                     return is_due ? ::kill(::getpid(), number) : 0;
                                   });
    EXPECT_EQ(result.status, 128 + number);
    EXPECT_EQ(ok("find . -name '.s*' -o -name 'p*'"), "");
  }
}

TEST_F(Parts, TheirOwnerIsToldOnItsThreadAndCanStopThem) {
  write_keys(1000);
  file_job job{
      .inputs = {folder / "in"}, .outputs = {folder / "p{}"}, .format = "u64", .part_size = 80};
  std::vector<std::thread::id> callers;
  job.on_temporary_file = [&](const std::string& /*path*/) {
    callers.push_back(std::this_thread::get_id());
  };
  const std::stop_source stop;
  options settings{.threads = 4, .stop_token = stop.get_token()};
  std::atomic<int> syncs = 0;
  const watched_calls calls(settings, [&](const watched_calls::call& call) {
    if (call.what == watched_calls::kind::sync && ++syncs == 5) stop.request_stop();
    return 0;
  });
  EXPECT_THROW(sort_files(job, settings), cancelled);
  EXPECT_EQ(syncs, 5);
  EXPECT_THAT(callers,
              testing::AllOf(testing::SizeIs(2), testing::Each(std::this_thread::get_id())));
  EXPECT_EQ(ok("ls -A"), "ck\ndev0\ndev1\ndev2\nin\n");
}

TEST_F(Parts, ThousandsOfThemStayInTheBudget) {
  ok("seq -f %0299.0f 4000 > in");
  const auto peak_kib = [&](const std::string& size) {
    return std::stoll(
        ok("command time -f %M -o /dev/stdout squaresort sort in --format lines -S 64M -j 1 "
           "--stats stats --overwrite -o 'dev0/p{}' --part-size " +
           size));
  };
  const long long few = peak_kib("6000B");
  EXPECT_LT(peak_kib("300B") - few, 512);
  EXPECT_EQ(ok("grep -c '\"records' stats; cat dev0/p* | cmp - in"), "4001\n");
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
