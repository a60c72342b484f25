#include "apps/program.hpp"
#include "common/data_format.hpp"
#include "support/engine_runner.hpp"
#include "support/text.hpp"

namespace squaresort::test {
namespace {

using namespace std::string_literals;
using Lines = program_test;

class awkward_text {
public:
  explicit awkward_text(std::uint64_t seed) : random_(seed) {}

  std::vector<std::string> options() {
    std::vector<std::string> words;
    if (chance(2))
      words.push_back(pick({"-t,", "-t ", "-t\t", "-t-", "--field-separator=0", "-t\\0"}));
    if (chance(3))
      words.push_back(pick({"-n", "-g", "--numeric-sort", "-nru", "--sort=general-numeric"}));
    for (const char* flag : {"-b", "-f", "-r", "-s", "-u", "-z"}) {
      if (chance(5)) words.emplace_back(flag);
    }
    for (auto keys = random_() % 4; keys > 0; --keys) {
      std::string key = "-k" + position(1) + pick({"", "", "", "n", "g", "f", "fr", "nr"});
      if (!chance(4)) key += "," + position(0) + pick({"", "", "r"});
      words.push_back(key);
    }
    return words;
  }

  /// NaN is left out, since GNU sort 9.1 orders NaNs by uninitialised padding.
  std::string text(std::size_t size, char terminator) {
    const std::vector<std::string> pieces{"",
                                          " ",
                                          "  ",
                                          "\t",
                                          ",",
                                          ",",
                                          "-",
                                          "-",
                                          ".",
                                          "0",
                                          "00",
                                          "1",
                                          "7",
                                          "42",
                                          "-0",
                                          "+3",
                                          "1.50",
                                          "1.5",
                                          ".5",
                                          "1e3",
                                          "1e-4940",
                                          "0x1p4",
                                          "inf",
                                          "-inf",
                                          "a",
                                          "A",
                                          "z",
                                          "Z",
                                          "_",
                                          "\r",
                                          "\n",
                                          "\0"s,
                                          "\xe9",
                                          "\xc3\xa9",
                                          "\xff",
                                          "\x0b",
                                          "12345678901234567",
                                          "9999999999999999",
                                          "1.00000000000000000",
                                          "http://example.org/a/long/path/",
                                          std::string(260, '3')};
    std::string text = "plain start";
    while (text.size() < size) {
      for (auto count = random_() % 9; count > 0; --count)
        text += pieces[random_() % pieces.size()];
      text += terminator;
    }
    return text;
  }

private:
  bool chance(unsigned one_in) { return random_() % one_in == 0; }
  std::string pick(const std::vector<std::string>& choices) {
    return choices[random_() % choices.size()];
  }
  std::string position(unsigned least_char) {
    std::string text = std::to_string(1 + random_() % 3);
    if (chance(3)) text += "." + std::to_string(least_char + random_() % 4);
    return chance(5) ? text + "b" : text;
  }

  std::mt19937_64 random_;
};

TEST_F(Lines, RandomOptionsAgreeWithGnuSort) {
  for (std::uint64_t seed = 0; seed < 120; ++seed) {
    awkward_text source(seed);
    std::vector<std::string> words = source.options();
    std::string command = "sort in";
    for (const std::string& word : words) command += " '" + word + "'";
    SCOPED_TRACE(command);
    words.insert(words.end(), {"--format", "lines"});
    const cli::data_format format = cli::data_format::from_words(words);
    const std::string input = source.text(1'000'000, format.layout.terminator);
    folder.write("in", input);

    engine_runner engine;
    engine.unique = format.job.unique;
    engine.settings.shape = seed % 8 == 0 ? shape::square : shape::fitted;
    EXPECT_TRUE(same_bytes(engine.sort(format.files->order(), input), ok(command)));
    EXPECT_GE(engine.figures.levels, 1U);
  }
}

TEST_F(Lines, TheProgramAgreesOnTheExternalPath) {
  folder.write("a", awkward_text(1).text(9'000'000, '\n') + "unterminated");
  folder.write("b", awkward_text(2).text(9'000'000, '\n') + "too");
  ok("for o in '' '-t, -k2,2nr -u'; do cat b | squaresort sort --format lines -S 16M $o a - a | "
     "cmp - <(sort $o a b a); done");
}

TEST_F(Lines, MarksAndHeaders) {
  folder.write("a", "\xef\xbb\xbfname\nz\nb");
  folder.write("b", "\xef\xbb\xbfname\r\nc\r\n");
  folder.write("c", "name");
  EXPECT_EQ(ok("squaresort sort --format lines a b"), "\xef\xbb\xbf"
                                                      "b\nc\r\nname\nname\r\nz\n");
  for (const char* inputs : {"a c b", "<(cat a) <(cat c) <(cat b)"}) {
    EXPECT_EQ(ok("squaresort sort --format lines -q --header 1 "s + inputs),
              "\xef\xbb\xbfname\nb\nc\r\nz\n");
  }
  for (const char* inputs : {"/dev/null c c", "<(:) <(cat c) <(echo later)", "<(cat c) <(:) other"})
    EXPECT_EQ(
        ok("echo other > other; squaresort sort --format lines -q --as-is --header 1 "s + inputs),
        "name\n");
  EXPECT_EQ(ok("squaresort sort --format lines --header 5 c"), "name\n");
  ok("squaresort sort --format lines -q --header 1 a b | squaresort check --format lines --header "
     "1 "
     "--against a --against b");
}

TEST_F(Lines, ForeignDataIsRefusedWithItsRemedy) {
  ok("seq 20 > t; tar -cf \"it's\" t; iconv -t UTF-32 t > wide; iconv -t UTF-16BE t > bare");
  folder.write("z", "\x28\xb5\x2f\xfd...");
  const std::string sort = "squaresort sort --format lines t ";
  refused(sort + "\"it's\"", 2, R"(tar -xOf 'it'\''s' |)");
  refused(sort + "wide", 2, "iconv -f UTF-32 -t UTF-8 'wide'");
  refused(sort + "bare", 2, "iconv -f UTF-16BE -t UTF-8 'bare'");
  refused("cat z | " + sort + "-", 2, "zstd data in standard input is cut short");
}

TEST_F(Lines, MissingGnuOptionsAreRefusedByName) {
  for (const std::string option : {"-m", "-C", "--debug", "--compress-program", "--files0-from"}) {
    refused("squaresort sort --format lines " + option + " x", 2, option);
  }
  refused("squaresort sort --format lines -k2x", 2, "'2x'");
  refused("squaresort sort --format lines -k0", 2, "count from 1");
  refused("squaresort sort --format lines -ng", 2, "--numeric-sort, --general-numeric-sort");
  refused("squaresort sort --format lines -t ab", 2, "one byte");
}

TEST_F(Lines, TheLimitIsAThirtySecondOfTheBudget) {
  constexpr std::size_t limit = 512 * detail::kib;
  folder.write("fits", "b\n" + std::string(limit, 'a') + "\n");
  folder.write("over", "b\nc\n" + std::string(limit + 1, 'a') + "\n");
  folder.write("huge", "b\n" + std::string(40 * limit, 'a'));
  ok("squaresort sort --format lines -S 16M fits | cmp - <(sort fits)");
  refused(
      "squaresort sort --format lines -S 16M fits over", 2,
      "line 3 of 'over' has 524289 bytes, more than the limit of 524288; a memory budget of 17MiB");
  refused("cat huge | squaresort sort --format lines -S 16M", 2,
          "line 2 of standard input has 20971520 bytes");
  ok("squaresort sort --format lines -S 17M over | squaresort check --format lines --against over");
  ok("squaresort check huge --format lines -r");
}

TEST_F(Lines, AThousandFilesWithFewDescriptors) {
  for (int i = 0; i < 1000; ++i)
    folder.write("parts/" + std::to_string(i), std::to_string(i * 7919 % 1000));
  EXPECT_EQ(ok("ulimit -n 64; squaresort sort --format lines -n parts/*"), ok("seq 0 999"));
}

} // namespace
} // namespace squaresort::test
