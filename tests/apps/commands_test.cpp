#include "apps/program.hpp"
#include "job/output/report_json.hpp"

#include <set>

namespace squaresort::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using Commands = program_test;

TEST_F(Commands, FilesAndPipesSortAsOneAndLeaveNothingBehind) {
  const std::string sorted = write_keys(4'000'000);
  ok("mkdir d0 'd\"1'; head -c 8000008 in > a; head -c 24000008 in | tail -c +8000009 > b\n"
     "tail -c +24000009 in | squaresort sort a - b --format u64 -S 16M -T d0 -T 'd\"1' --stats "
     "stats -o out");
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), ElementsAre("a", "b", "in", "out", "stats"));
  const report done = detail::report_from_json(read("stats"));
  EXPECT_EQ(done.records, 4'000'000U);
  EXPECT_EQ(done.levels, 1U);
  EXPECT_LE(done.bytes_read + done.bytes_written, done.input_bytes * 41 / 10);
  EXPECT_EQ(done.disks.at(1).path, "d\"1");
  EXPECT_TRUE(same_bytes(ok("squaresort sort --format u64 -S 16M --shape square < in"), sorted));
}

TEST_F(Commands, EmptyInputGivesEmptyOutput) {
  for (const std::string format : {"u8", "gensort", "lines"}) {
    ok("echo old > out; : > in; squaresort sort in -o out --format " + format);
    EXPECT_EQ(read("out") + ok("squaresort sort --shape square --format " + format), "");
  }
}

TEST_F(Commands, BadInputIsOneMessageAndTheOutputStays) {
  ok("echo old > out; head -c 20 /dev/zero > in; echo 'thraeds = 2' > bad.conf");
  const std::string sort = "squaresort sort -o out ";
  refused(sort + "in --format u64", 2,
          "20 bytes, which is 2 records of 8 bytes and a partial one of 4");
  refused("cat in | " + sort + "--format u64", 2, "standard input has 20 bytes");
  refused(sort + "missing --format u64", 2, "'missing': No such file");
  refused(sort + ". --format u64", 2, "Is a directory");
  refused(sort + "in", 2, "no format is given");
  refused(sort + "in --format u24", 2, "unknown format 'u24'");
  refused(sort + "in --format record:2M", 2, "1MiB");
  refused(sort + "in --format record:10 -k 4:u64", 2, "outside the record");
  refused(sort + "in --format u32 -n", 2, "only to lines (--numeric-sort, --format lines)");
  refused(sort + "in --format u32 --memroy 1G", 2, "did you mean '--memory'");
  refused(sort + "in --format u32 -S 15M", 2, "smallest budget is 16MiB");
  refused(sort + "in --format u32 -S 512", 2, "needs a unit");
  refused(sort + "in --format u32 -j 0", 2, "--threads");
  refused(sort + "in --format u32 -c bad.conf", 2,
          "bad.conf:1: unknown key 'thraeds'; did you mean 'threads'");
  refused(sort + "in --format u32 --stats in", 2, "a file of its own");
  refused("squaresort sort in --format u32 --stats /dev/stdout", 2, "a file of its own");
  refused(sort + "--format lines -c bad.conf", 2, "'squaresort check' checks order");
  refused(sort + "in --format u32 -T nowhere", 3, "the disk 'nowhere'");
  refused("squaresort sort in --format u32 -o nowhere/out", 3, "'nowhere/out'");
  refused("squaresort srot", 2, "did you mean 'sort'");
  EXPECT_EQ(read("out"), "old\n");
  EXPECT_THAT(folder.files(), ElementsAre("bad.conf", "in", "out"));
}

TEST_F(Commands, AFlagBeatsTheFileAndFilesHaveAnOrder) {
  const std::string plan = "squaresort plan --size 1G --format u64 ";
  ok("mkdir squaresort; echo 'memory = 20M' > squaresort/squaresort.conf; echo 'memory = 40M' > "
     "named");
  EXPECT_THAT(ok(plan), HasSubstr(" 20.0 MiB\n"));
  EXPECT_THAT(ok("echo 'memory = 30M' > squaresort.conf; " + plan), HasSubstr(" 30.0 MiB\n"));
  EXPECT_THAT(ok("SQUARESORT_CONFIG=named " + plan), HasSubstr(" 40.0 MiB\n"));
  EXPECT_THAT(ok(plan + "-c named -S 50M"), HasSubstr(" 50.0 MiB\n"));
  EXPECT_THAT(ok("ulimit -v 409600; " + plan + "-c /dev/null"), HasSubstr(" 100 MiB\n"));
}

TEST_F(Commands, PlanNamesTheBudgetThatSavesALevel) {
  const std::string plan = "squaresort plan --size 1PiB --format u64 --disk-type ssd -j 8 -S ";
  const std::string first = ok(plan + "1G");
  EXPECT_THAT(first, HasSubstr("levels:        2\n"));
  const std::uint64_t budget = std::stoull(first.substr(first.find("--memory ") + 9));
  EXPECT_THAT(ok(plan + std::to_string(budget) + "M"), HasSubstr("levels:        1\n"));
  EXPECT_THAT(ok(plan + std::to_string(budget - 1) + "M"), HasSubstr("levels:        2\n"));
}

TEST_F(Commands, PlanAsJsonIsWhatTheSortThenDoes) {
  write_keys(4'000'000);
  const std::string words = " in --format u64 -S 16M --compress no -o out";
  const std::string plan = ok("squaresort plan --json" + words);
  ok("squaresort sort --stats stats" + words);
  EXPECT_EQ(figure(plan, "input_bytes"), 32'000'000U);
  for (const char* const name : {"levels", "columns"})
    EXPECT_EQ(figure(plan, name), figure(read("stats"), name));
}

TEST_F(Commands, PlanPlacesScratchAsSortDoes) {
  const std::string plan = "squaresort plan --format u64 -S 1G ";
  for (const char* size : {"100GB", "1.56TB", "10TB"})
    EXPECT_THAT(ok(plan + "-T . -T . -T . --size " + size), Not(HasSubstr("missing")));
  EXPECT_THAT(ok("TMPDIR= " + plan + "--size 9G -o /dev/null"), HasSubstr(" on /var/tmp "));
  EXPECT_THAT(ok(plan + "--size 9G --checkpoint ck --stats s -o out"), HasSubstr(" on ck "));
}

TEST_F(Commands, ABudgetBeyondTheMachineIsWarnedOf) {
  EXPECT_THAT(shell(": > in; squaresort sort in --format u8 -S 1P").err,
              HasSubstr("that this process may use"));
}

TEST_F(Commands, PeakRssStaysInTheBudget) {
  for (const std::string format :
       {"u64", "lines -t, -k2,2n", "csv -k amount:num --output-compression zstd:1"}) {
    ok("squaresort gen --size 200M -o in --format " + format.substr(0, format.find(' ')));
    const std::uint64_t kibibytes =
        std::stoull(ok("command time -f %M -o /dev/stdout squaresort sort in -S 64M -j 8 -T . -T . "
                       "-o out --format " +
                       format));
    EXPECT_THAT(kibibytes, testing::AllOf(testing::Gt(40U * 1024), testing::Le(64U * 1024)))
        << format;
    ok("squaresort check out --against in -q --format " + format);
    if (format.starts_with("lines")) ok("LC_ALL=C sort -t, -k2,2n in | cmp - out");
  }
}

TEST_F(Commands, CheckFindsDisorderDuplicatesAndDifferences) {
  folder.write("a", to_bytes<std::uint32_t>({1, 2, 2, 9, 5, 5}));
  folder.write("b", to_bytes<std::uint32_t>({1, 2, 2, 5, 5, 9}));
  folder.write("c", to_bytes<std::uint32_t>({1, 2, 5, 5, 5, 9}));
  const outcome unsorted = shell("squaresort check a --format u32");
  EXPECT_EQ(unsorted.status, 1);
  EXPECT_THAT(unsorted.out,
              AllOf(HasSubstr("records: 6\nduplicates: 2\n"), HasSubstr("at record 4 ")));
  EXPECT_THAT(ok("squaresort check --format u32 -j 1 --against a < b"),
              HasSubstr("the same records"));
  EXPECT_EQ(shell("squaresort check c --format u32 --against a").status, 1);
  EXPECT_EQ(shell("squaresort check b --format u32 --unique").status, 1);
  EXPECT_EQ(shell("squaresort check b --format u32 --reverse").status, 1);
}

TEST_F(Commands, CheckGivesValsortsChecksum) {
  // zlib.crc32(b"a" * 100) + zlib.crc32(b"b" * 100)
  folder.write("in", std::string(100, 'a') + std::string(100, 'b'));
  EXPECT_THAT(ok("squaresort check in --format gensort"), HasSubstr("checksum: d471dd3f\n"));
}

TEST_F(Commands, GenMakesEachDistribution) {
  const auto gen = [&](const std::string& words) {
    return from_bytes<std::uint32_t>(
        ok("squaresort gen --format u32 --count 90000 --dist " + words));
  };
  const auto distinct = [&](const std::string& name) {
    const std::vector<std::uint32_t> values = gen(name);
    return std::set(values.begin(), values.end()).size();
  };
  std::vector<std::uint32_t> ascending(90'000);
  std::iota(ascending.begin(), ascending.end(), 1);
  EXPECT_EQ(gen("sorted"), ascending);
  EXPECT_EQ(gen("reversed"), stably_sorted(ascending, std::greater<>()));
  EXPECT_EQ(stably_sorted(gen("permutation")), ascending);
  EXPECT_NE(gen("permutation"), gen("permutation --seed 1"));
  EXPECT_EQ(gen("uniform --seed 5"), gen("uniform --seed 5"));
  EXPECT_GT(distinct("uniform"), 89'990U);
  EXPECT_NEAR(static_cast<double>(distinct("range-n")), 90'000 * (1 - std::exp(-1)), 600);
  EXPECT_EQ(distinct("range-sqrt"), 300U);
  EXPECT_EQ(distinct("binary"), 2U);
  EXPECT_EQ(distinct("equal"), 1U);
  EXPECT_NEAR(static_cast<double>(std::ranges::count(gen("zipf"), 1U)), 90'000 / std::log2(90'000),
              400);
}

TEST_F(Commands, EveryFormatGoesThroughGenSortAndCheck) {
  // With each, what makes the lines that GNU sort compares, and its order.
  const std::vector<std::array<std::string, 3>> formats{
      {"u8", "od -vAn -tu1 -w1", "-n"},
      {"i8", "od -vAn -td1 -w1", "-n"},
      {"u16be", "od -vAn -tu2 -w2 --endian=big", "-n"},
      {"i16", "od -vAn -td2 -w2", "-n"},
      {"i32be", "od -vAn -td4 -w4 --endian=big", "-n"},
      {"f32", "od -vAn -tf4 -w4", "-g"},
      {"i64", "od -vAn -td8 -w8", "-n"},
      {"f64be", "od -vAn -tf8 -w8 --endian=big", "-g"},
      {"record:1", "od -vAn -tx1 -w1", ""},
      {"record:36 -k 4:f32 -k 8:u32be", "od -vAn -tf4 -w36", "-g -k2,2"},
      {"gensort", "od -vAn -tx1 -w100", ""},
      {"lines", "cat", ""},
      {"lines -z", "cat", "-z"}};
  for (const auto& [format, as_lines, order] : formats) {
    SCOPED_TRACE(format);
    ok("f='--format " + format +
       "'\n"
       "squaresort gen $f --count 3001 --dist sorted | squaresort check $f -q\n"
       "squaresort gen $f --size 300KB -o in\n"
       "status=0; squaresort check in $f -q || status=$?; test $status = 1\n"
       "squaresort sort in $f -r -o out; squaresort check out $f -r --against in -q");
    EXPECT_TRUE(
        same_bytes(ok(as_lines + " out"), ok(as_lines + " in | LC_ALL=C sort -r " + order)));
  }
}

TEST_F(Commands, AsciiGensortRecordsAreLinesOfAHundredBytes) {
  ok("squaresort gen --format gensort --style ascii --count 3001 -o in");
  EXPECT_EQ(ok("LC_ALL=C grep -cP '^[ -~]{10}  [0-9A-F]{32}  [0-9A-F]{52}\\r$' in"), "3001\n");
  EXPECT_TRUE(same_bytes(ok("squaresort sort in --format gensort"), ok("LC_ALL=C sort in")));
  ok("squaresort gen --format gensort --style ascii --count 3001 --dist sorted | LC_ALL=C sort "
     "-cu");
  refused("squaresort gen --format u64 --style ascii --count 1", 2, "--style applies only");
}

TEST_F(Commands, StableAndUniqueTreatAllNansAsOneKey) {
  folder.write("in", to_bytes<float>({-NAN, 0.0F, NAN, -0.0F, INFINITY, 0.0F}));
  EXPECT_EQ(ok("squaresort sort in --format f32 -s"),
            to_bytes<float>({-0.0F, 0.0F, 0.0F, INFINITY, -NAN, NAN}));
  EXPECT_EQ(ok("squaresort sort in --format f32 -u"),
            to_bytes<float>({-0.0F, 0.0F, INFINITY, -NAN}));
}

TEST_F(Commands, HelpVersionAndProgress) {
  for (const std::string command : {"", "sort", "check", "gen", "plan"}) {
    for (const char* flag : {" --help", " -h"})
      EXPECT_THAT(ok("squaresort " + command + flag), HasSubstr("Examples:"));
  }
  // At a terminal, the bar is erased before the output and does not come back.
  EXPECT_THAT(ok("script -qec '(sleep 1; echo a) | squaresort sort --format lines' /dev/null"),
              testing::ContainsRegex("reading.*\r\x1b\\[Ka\r\n$|starting.*\r\x1b\\[Ka\r\n$"));
  EXPECT_THAT(ok("squaresort --version"),
              testing::StartsWith("squaresort " SQUARESORT_VERSION
                                  "\ncodecs: gzip zstd xz bzip2 lz4\nvector instructions: "));
  const outcome shown = shell("squaresort gen --format u64 --size 30M -o in; squaresort sort in "
                              "--format u64 -S 16M --progress -o out");
  EXPECT_THAT(shown.err, testing::ContainsRegex(
                             "squaresort: [-0-9]{10} [:0-9]{8} writing +[0-9]+% .*/s .* left\n.* "
                             "done in 0:0.*: 3932160 records, 30.0 MiB in and 30.0 MiB out"));
}

class Bench : public program_test {
  void SetUp() override {
    if (!std::filesystem::exists(PROGRAM_DIR "/squaresort-bench"))
      GTEST_SKIP() << "built without STXXL";
  }
};

TEST_F(Bench, VerifiesOutsideCommands) {
  const std::string table =
      ok(R"(squaresort-bench --format csv -k amount:num --codec zstd --size 1MiB \
      --repeats 1 --only fitted,command --command 'copy=cat "$INPUT" >"$OUTPUT"' \
      --command 'short=zstd -dc <"$INPUT" | sed 2d | squaresort sort --format csv -k 4:num | zstd >"$OUTPUT"' \
      --command 'right=squaresort sort "$INPUT" --format csv -k 4:num | zstd >"$OUTPUT"')");
  EXPECT_THAT(table, testing::ContainsRegex("squaresort [^\n]* ok\n +copy [^\n]* WRONG\n"
                                            " +short [^\n]* WRONG\n +right [^\n]* ok\n"));
  EXPECT_THAT(folder.files(), testing::IsEmpty());
}

TEST_F(Bench, VerifiesAndWritesItsReports) {
  const std::string table =
      ok("mkdir '<d>'; squaresort-bench --size 20M -S 16M -T '<d>' --repeats 1 --json j --html h");
  for (const std::string name : {"squaresort", "square shape", "stxxl::sort", "stxxl::ksort",
                                 "stxxl::sorter", "I/O floor"}) {
    EXPECT_THAT(table, testing::ContainsRegex(name + " [^\n]* ok\n"));
  }
  EXPECT_THAT(read("j"), HasSubstr("\"peak_rss_bytes\""));
  EXPECT_THAT(read("h"), AllOf(HasSubstr("<svg"), Not(HasSubstr("<d>"))));
  EXPECT_THAT(ok("squaresort-bench --size 2M --format lines -t, -k2,2n --repeats 1"),
              testing::ContainsRegex("GNU sort [^\n]* ok\n"));
  for (const std::string name : {"edge", "edge-sorter", "uint40", "hashed"}) {
    EXPECT_THAT(ok("squaresort-bench --size 2M --repeats 1 --struct " + name),
                testing::ContainsRegex("squaresort[^\n]* ok\n.*stxxl::sort[^\n]* ok\n"));
  }
  for (const std::string work : {"--merge 3", "--limit 10"}) {
    EXPECT_THAT(
        ok("squaresort-bench --size 2M --format lines --style bed --order=-V --repeats 1 "
           "--only fitted,gnu,floor " +
           work),
        testing::ContainsRegex("squaresort .* ok\n +GNU sort .* ok\n +I/O floor, synced .* ok"));
  }
  EXPECT_THAT(
      ok("squaresort-bench --size 2M --repeats 1 --only fitted,command --command 'shy=exit 77'"),
      testing::Not(testing::HasSubstr("shy")));
  EXPECT_THAT(ok("squaresort-bench --size 2M --repeats 1 --only fitted --format csv -k amount:num "
                 "--style bed"),
              testing::ContainsRegex("squaresort .* ok\n"));
  EXPECT_THAT(ok("squaresort-bench --size 2M --repeats 1 --only copies --format gensort --style "
                 "ascii --command 'shy=exit 77'"),
              testing::ContainsRegex("two copies by cp .* ok\n"));
  refused("squaresort-bench --struct edges", 2, "choose from edge,");
  EXPECT_THAT(ok("squaresort-bench --paper --paper-keys 1024 --repeats 1"),
              HasSubstr("range-sqrt"));
  EXPECT_THAT(ok("squaresort-bench --array spread,vector --size 2M --repeats 1"),
              testing::ContainsRegex("Simulated: squaresort takes [0-9.]+ times"));
  refused("squaresort-bench --size 1PiB", 3, "scratch needs");
  EXPECT_THAT(folder.files(), ElementsAre("h", "j"));
}

} // namespace
} // namespace squaresort::test
