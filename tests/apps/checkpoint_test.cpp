#include "apps/power_loss.hpp"
#include "apps/program.hpp"
#include "io/files/input_file.hpp"
#include "job/checkpoint/manifest.hpp"
#include "support/hash.hpp"
#include "support/text.hpp"
#include "support/watched_calls.hpp"

#include <fmt/format.h>

#include <csignal>
#include <fstream>
#include <map>
#include <thread>

namespace squaresort::test {
namespace {

using namespace std::string_literals;
using testing::ElementsAre;
using testing::HasSubstr;

class Checkpoint : public program_test {
protected:
  Checkpoint() {
    folder.write("ck/other", "not ours");
    folder.write("d/other", "not ours");
  }

  [[nodiscard]] outcome crash_at(int call, bool lose_data = false) const {
    return in_child(command, [&] { return new power_loss(call, lose_data, {".", "ck", "d"}); });
  }

  /// Kills the job again and again, until the manifest shows what `enough` wants.
  void run_until(const std::function<bool(const detail::manifest&)>& enough) const {
    for (int call = 40;
         !std::filesystem::exists(folder / "ck/squaresort.manifest") || !enough(saved());
         call += 10) {
      ASSERT_EQ(crash_at(call).status, 128 + SIGKILL);
    }
  }
  void run_into_the_output() const {
    run_until([](const detail::manifest& now) { return now.output_bytes() > 0; });
  }
  [[nodiscard]] detail::manifest saved() const {
    return detail::read_manifest(read("ck/squaresort.manifest"));
  }

  /// A manifest names its job's paths and times, so those alone are replaced. Its text is edited,
  /// so that it keeps its version.
  void adopt_stored(const std::string& contents) const {
    const detail::manifest stored = saved();
    const detail::file_stamp before = stored.inputs.at(0).stamp;
    const std::string input = folder.write("in", contents);
    const detail::file_stamp now =
        detail::input_file(detail::system_calls::real(), input).stamp.value_or(before);
    std::string text = read("ck/squaresort.manifest");
    const auto replace = [&](const std::string& old, const std::string& fresh) {
      text.replace(text.find(old), old.size(), fresh);
    };
    replace(stored.inputs[0].path, input);
    replace(std::to_string(before.modified_ns), std::to_string(now.modified_ns));
    replace(std::to_string(before.changed_ns), std::to_string(now.changed_ns));
    for (const detail::manifest::part& each : stored.parts) {
      const std::string output = std::filesystem::path(each.path).filename();
      replace(each.path, folder / output);
      replace(each.partial_path, "partial" + output.substr(3));
    }
    const bool is_json = text.starts_with('{');
    text.erase(text.rfind(is_json ? "\"checksum" : "checksum"));
    const std::string sum = fmt::format("{:016x}", detail::hash_bytes(text));
    folder.write("ck/squaresort.manifest",
                 text + (is_json ? R"("checksum":")" + sum + "\"}\n" : "checksum " + sum + "\n"));
  }

  void unpack_stored(const std::string& name) const {
    ok("rm -f out*; tar -C ck -xzf " +
       detail::shell_word(SOURCE_DIR "/tests/apps/checkpoint-" + name + ".tar.gz"));
  }

  /// Kills it at `count` seeded calls, and resumes each time. Returns the bytes that were saved.
  std::vector<std::uint64_t> kill_and_resume(int count, bool lose_data, const std::string& input,
                                             const std::string& expected,
                                             const std::string& output = "out") const {
    folder.write("in", input);
    const auto counted = watched(command, [](const watched_calls::call& call) {
      const bool steps =
          call.what != watched_calls::kind::allocate && call.what != watched_calls::kind::truncate;
      return steps ? std::fputc('.', stdout) * std::fflush(stdout) : 0;
    });
    const std::size_t num_calls = counted.out.size();
    std::mt19937 random(lose_data ? 1 : 2);
    std::vector<std::uint64_t> resumed;
    for (int round = 0; round < count && !HasFailure(); ++round) {
      // The last few calls, which publish the output, get more than their share.
      const auto call =
          static_cast<int>(round % 5 == 0 ? num_calls - 1 - random() % 12 : random() % num_calls);
      SCOPED_TRACE(call);
      folder.write("out", "old");
      folder.write("in", input);
      std::ignore = crash_at(call, lose_data);
      if (round % 4 == 0) std::ignore = crash_at(call / 2, lose_data);
      const std::string now = read(output);
      EXPECT_TRUE(now == (output == "in" ? input : "old") || now == expected)
          << "the output is whole or not there";
      ok("squaresort " + command + " --stats stats");
      EXPECT_TRUE(same_bytes(read(output), expected));
      EXPECT_THAT(folder.files(), ElementsAre("ck/other", "d/other", "in", "out", "stats"));
      resumed.push_back(figure(read("stats"), "resumed_bytes"));
    }
    return resumed;
  }

  std::string command = "sort in --format u64 -S 16M -j 2 -T d -T ck --checkpoint ck -o out";
};

TEST_F(Checkpoint, ResumesAfterAHundredKills) {
  const std::string sorted = write_keys(3'000'000);
  const std::vector<std::uint64_t> resumed = kill_and_resume(100, false, read("in"), sorted);
  EXPECT_GT(std::ranges::count_if(
                resumed, [&](std::uint64_t bytes) { return bytes > 0 && bytes < sorted.size(); }),
            5)
      << "in the columns";
  EXPECT_GT(std::ranges::count_if(resumed,
                                  [&](std::uint64_t bytes) {
                                    return bytes > sorted.size() && bytes < 2 * sorted.size();
                                  }),
            5)
      << "in the buckets";
}

TEST_F(Checkpoint, ResumesAfterPowerLossWhileSortingInPlace) {
  command = "sort in --format u64 -S 16M -j 2 -T d --checkpoint ck -o in";
  const std::string sorted = write_keys(3'000'000);
  EXPECT_GT(std::ranges::max(kill_and_resume(50, true, read("in"), sorted, "in")), sorted.size());
}

TEST_F(Checkpoint, ResumesUniqueLinesWithAHeader) {
  command = "sort in --format lines --header 1 -t, -k2,2n -u -S 16M --checkpoint ck -o out";
  ok("squaresort gen --format lines --size 30M --dist range-n -o in");
  const std::string expected = ok("head -n 1 in; tail -n +2 in | sort -t, -k2,2n -u");
  EXPECT_GT(std::ranges::max(kill_and_resume(20, true, read("in"), expected)), 30 * detail::mib);
}

TEST_F(Checkpoint, ResumesACompressedTable) {
  command = "sort in --format csv -k 4:num -S 16M --checkpoint ck -o out";
  ok("squaresort gen --format csv --size 20M --output-compression zstd -o in");
  // Python's sort is stable, and no cell of these rows has a line break.
  const std::string expected =
      ok("zstd -dc < in | python3 -c \"import csv, sys; top, *rows = sys.stdin; "
         "sys.stdout.writelines([top] + sorted(rows, key=lambda row: "
         "float(next(csv.reader([row]))[3])))\"");
  EXPECT_GT(std::ranges::max(kill_and_resume(15, true, read("in"), expected)), 20 * detail::mib);
}

TEST_F(Checkpoint, ResumesAMergeWithALimit) {
  command = "merge in in --format u64 --limit 3000001 -S 16M --checkpoint ck -o out";
  const std::vector<std::uint64_t> keys = stably_sorted(make_keys("uniform", 2'000'000));
  std::vector<std::uint64_t> merged;
  std::ranges::merge(keys, keys, std::back_inserter(merged));
  merged.resize(3'000'001);
  EXPECT_GT(std::ranges::max(kill_and_resume(15, true, to_bytes(keys), to_bytes(merged))), 0U);
}

TEST_F(Checkpoint, AKillWhileTheOldReportIsReplacedLeavesNothingHidden) {
  const std::string sorted = write_keys(1000);
  folder.write("stats", "old");
  const auto kill_at_rename = [](const watched_calls::call& call) {
    return call.what == watched_calls::kind::rename && std::string_view(call.to).ends_with("stats")
               ? ::kill(::getpid(), SIGKILL)
               : 0;
  };
  ASSERT_EQ(watched(command + " --stats stats", kill_at_rename).status, 128 + SIGKILL);
  ok("squaresort " + command + " --stats stats");
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), ElementsAre("ck/other", "d/other", "in", "out", "stats"));
}

TEST_F(Checkpoint, WaitsAMomentForTheLockOfAJobThatIsEnding) {
  const std::string sorted = write_keys(1000);
  ok("flock ck/squaresort.lock sh -c 'touch held; sleep 0.5' & until rm held 2>/dev/null; do :; "
     "done; squaresort " +
     command);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Checkpoint, ResumesInTheRecursion) {
  command = "sort in --format record:1M -k 0:u64 -S 16M --checkpoint ck -o out";
  using record = std::array<std::uint64_t, detail::mib / 8>;
  const std::string input = random_bytes(30 * detail::mib, 1);
  const std::string sorted = to_bytes(stably_sorted(from_bytes<record>(input)));
  kill_and_resume(12, true, input, sorted);

  run_until([](const detail::manifest& now) {
    return std::ranges::any_of(now.columns, [](const auto& each) { return each.depth > 0; });
  });
  const std::uint64_t kept = saved().input_bytes + saved().output_bytes();
  ok("squaresort " + command + " --stats stats");
  EXPECT_EQ(figure(read("stats"), "resumed_bytes"), kept);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Checkpoint, ResumesAfterAFailureWithOtherResources) {
  const std::string sorted = write_keys(4'000'000);
  run_into_the_output();
  EXPECT_EQ(watched(command, [](const auto& call) { return call.number == 30 ? EIO : 0; }).status,
            3);
  ok("squaresort sort in --format u64 -S 64M -j 1 --checkpoint ck -o out --stats stats");
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_GT(figure(read("stats"), "resumed_bytes"), sorted.size());
}

TEST_F(Checkpoint, AnotherJobOrAChangedInputIsNamed) {
  write_keys(3'000'000);
  run_into_the_output();
  refused("squaresort " + command + " -r", 2, "is for another format or order");
  refused("squaresort " + command + " -r", 2, "delete 'ck/squaresort.manifest' and ");
  refused("flock ck/squaresort.lock squaresort " + command, 2, "in use by another job");
  refused("touch -r in time; printf x | dd of=in bs=1 seek=999 conv=notrunc status=none; touch -r "
          "time in; squaresort " +
              command,
          2, "in' has changed");
  refused("cat in | squaresort sort --format u64 --checkpoint c2 -o out", 2, "regular files");
  refused("squaresort sort in --format u64 --checkpoint c2", 2, "regular file as output");
}

TEST_F(Checkpoint, ACapHoldsForTheSizeOfItsFile) {
  const std::string sorted = write_keys(4'000'000);
  folder.write("my.conf", "disk = d, 6MiB\ndisk = ck\n");
  command = "sort in --format u64 -S 16M -c my.conf --checkpoint ck -o out";
  run_into_the_output();
  EXPECT_THAT(std::filesystem::file_size(saved().scratch_files.at(0)),
              testing::AllOf(testing::Gt(5 * detail::mib), testing::Le(6 * detail::mib)));
  ok("squaresort " + command);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Checkpoint, DamageIsNamed) {
  write_keys(3'000'000);
  run_into_the_output();
  const auto with_damage = [&](const std::string& path,
                               const std::function<void(std::string&)>& damage, int status,
                               const std::string& cause) {
    std::string bytes = read(path);
    const std::string intact = bytes;
    damage(bytes);
    folder.write(path, bytes);
    refused("squaresort " + command, status, cause);
    folder.write(path, intact);
  };
  const detail::manifest now = saved();
  const auto flip = [](std::string& bytes) { bytes[100] ^= 1; };
  const auto halve = [](std::string& bytes) { bytes.resize(bytes.size() / 2); };
  with_damage("ck/squaresort.manifest", flip, 2, "is damaged");
  with_damage("ck/squaresort.manifest", halve, 2, "is damaged");
  with_damage(
      "ck/squaresort.manifest", [](std::string& bytes) { bytes[bytes.find('4')] = '5'; }, 2,
      "format version 5");
  with_damage(
      now.parts[0].partial_path, [](std::string& bytes) { bytes.resize(100); }, 2,
      "partial output");
  with_damage(now.scratch_files[0], halve, 2, "too short");
  with_damage(
      now.scratch_files[0], [](std::string& bytes) { std::ranges::fill(bytes, 0); }, 3,
      "returned damaged data");
  with_damage(now.parts[0].partial_path, flip, 2, "partial output"); // Found when all else is done.
  EXPECT_FALSE(std::filesystem::exists(folder / "out"));
}

/// These were cut off in the middle of their input. Its first rows are changed, which shows whether
/// the saved ones are used. Those of version 3 must not be, as their keys have a guessed code page.
TEST_F(Checkpoint, OpensStoredTables) {
  for (const auto& [name, used] : {std::pair("v2/table", 'x'), std::pair("v3/table", 'y')}) {
    const std::string header = "name;amount;note\n";
    std::string input = header;
    std::multimap<std::pair<bool, int>, std::string> rows;
    for (int i = 0; i < 20'000; ++i) {
      const char key = "bAa"[i * 7 % 3];
      const std::string start = fmt::format("{};\"{},5\";", key, i * 13 % 40);
      rows.emplace(std::pair(key == 'b', -(i * 13 % 40)),
                   start + std::string(900, i < 1000 ? used : 'x') + '\n');
      input += start + std::string(900, i < 1000 ? 'y' : 'x') + '\n';
    }
    std::string expected = header;
    for (const auto& each : rows) expected += each.second;
    unpack_stored(name);
    ASSERT_FALSE(saved().inputs.at(0).read.ended);
    adopt_stored(input);
    ok("squaresort sort in -S 16M --checkpoint ck --format csv -k name:nocase -k amount:num:desc "
       "-o out");
    EXPECT_TRUE(same_bytes(read("out"), expected)) << name;
  }
}

/// These too were cut off in the middle of their input, whose first rows are changed.
TEST_F(Checkpoint, AStoredJobKeepsTheRulesOfItsRelease) {
  const std::string header = "amount,note\n";
  std::string input = header;
  std::vector<std::string> rows;
  for (int i = 0; i < 20'000; ++i) {
    const std::string start = fmt::format("{},", i * 13 % 200);
    rows.push_back(start + std::string(900, 'x') + '\n');
    input += start + std::string(900, i < 1000 ? 'y' : 'x') + '\n';
  }
  std::string as_text;
  for (const std::string& each : stably_sorted(rows)) as_text += each;
  const auto resume = [&](const std::string& name, const std::string& flags) {
    unpack_stored(name);
    adopt_stored(input);
    return "squaresort sort in -S 16M --checkpoint ck " + flags;
  };

  // A failure first, so that the rules must also survive being saved in today's version.
  const std::string table = resume("v3/untyped", "--format csv -k amount -o out");
  refused(table + " --stats /dev/full", 3, "No space left");
  EXPECT_EQ(saved().rules, detail::rule_set::release_0_3);
  ok(table);
  EXPECT_TRUE(same_bytes(read("out"), header + as_text));

  // Its release replaced old parts unasked, and left those after a gap.
  const std::string parts = resume("v3/numbered", "--format lines --part-size 10MB -o 'out{}'");
  ok("touch out0000{0,2,4} ck/'partial{}.7'; " + parts);
  EXPECT_TRUE(same_bytes(read("out00000") + read("out00001"), as_text + header));
  EXPECT_THAT(folder.files(),
              ElementsAre("ck/other", "d/other", "in", "out00000", "out00001", "out00004"));

  ok(resume("v4/lines", "--format lines -o out"));
  EXPECT_TRUE(same_bytes(read("out"), as_text + header));
}

TEST_F(Checkpoint, AMissingDiskCostsTheOthersNothing) {
  command = "sort in --format u64 -S 16M -j 2 -T d -T ck --checkpoint ck --part-size 10MB -o out{}";
  const std::string sorted = write_keys(3'000'000);
  run_until([](const detail::manifest& now) { return !now.columns.empty(); });
  const std::string kept = ok("cksum ck/*.scratch");
  refused("mv d away; mkdir d; squaresort " + command, 2, "is missing or too short");
  refused("rmdir d; ln -s d d; squaresort " + command, 3, "symbolic links");
  EXPECT_EQ(ok("cksum ck/*.scratch"), kept);
  ok("rm d; mv away d; squaresort " + command + " --stats stats");
  EXPECT_GT(figure(read("stats"), "resumed_bytes"), 0U);
  EXPECT_TRUE(same_bytes(ok("cat out0*"), sorted));
}

/// Each manifest lists every input. The saves are slowed, as a long list would slow them.
TEST_F(Checkpoint, AMergeOfManyFilesDoesNotSaveAfterEachRun) {
  std::string words = "merge --format lines -S 16M -j 1 --checkpoint ck -o out --stats stats";
  for (int i = 1000; i < 3000; ++i) {
    folder.write("d/" + std::to_string(i), std::to_string(i) + "\n");
    words += " d/" + std::to_string(i);
  }
  const outcome result = watched(words, [](const watched_calls::call& call) {
    if (call.to == nullptr || !std::string_view(call.to).ends_with(".manifest")) return 0;
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
    return std::fputc('.', stdout) * std::fflush(stdout);
  });
  EXPECT_EQ(read("out"), ok("seq 1000 2999"));
  EXPECT_LT(result.out.size(), figure(read("stats"), "columns") / 2);
}

/// These were cut off after reading their input. It is replaced by zeros, which shows that it is
/// not read.
TEST_F(Checkpoint, OpensEveryStoredVersion) {
  for (const auto& [name, flags] : {std::pair("v1/numbers", "--format i32 -o out"),
                                    std::pair("v1/lines", "--format lines -o out"),
                                    std::pair("v2/parts", "--format i32 -o out -o out2"),
                                    std::pair("v2/combining", "--format i32 -u -o out -o out2")}) {
    SCOPED_TRACE(name);
    unpack_stored(name);
    adopt_stored(std::string(saved().inputs.at(0).stamp.size - 1, '\0') + '\n');
    ok("squaresort sort in -S 16M --checkpoint ck "s + flags);
    EXPECT_EQ(ok("cat out* | sha256sum"), read("ck/sorted.sha256"));
  }
}

} // namespace
} // namespace squaresort::test
