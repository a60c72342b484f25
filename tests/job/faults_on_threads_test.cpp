#include "support/job_fixture.hpp"

#include <fmt/format.h>

#include <map>

namespace squaresort::test {
namespace {

using namespace detail;

/// Like the programs' sweeps, but within the process, so that ThreadSanitizer sees each way out.
class FaultsOnThreads : public job_fixture {
protected:
  FaultsOnThreads() {
    settings = {.memory = 4 * mib, .threads = 3};
    std::vector<std::string> rows;
    for (const std::uint64_t key : make_keys("uniform", 40'000))
      rows.push_back(fmt::format("{:020},{:080}\n", key, key));
    std::string text;
    for (const std::string& row : rows) text += row;
    for (const std::string& row : stably_sorted(rows)) sorted += row;
    folder.write("in", text);
    job.format = "csv";
    job.no_header = true;
    job.keys = {"1:num"};
  }

  /// Fails some calls in turn, until a run gets through.
  void sweep(report (*run)(const file_job&, const options&)) {
    folder.write("out", "old");
    const std::vector<std::string> before = folder.files();
    for (int victim = 0;; victim += 1 + victim / 4) {
      const watched_calls calls(settings, [victim](const watched_calls::call& call) {
        return call.number == victim ? EIO : 0;
      });
      try {
        run(job, settings);
        ASSERT_GT(victim, 10);
        return;
      } catch (const io_error&) {
        ASSERT_EQ(read("out"), "old");
        ASSERT_EQ(folder.files(), before);
      }
    }
  }

  std::string sorted;
};

TEST_F(FaultsOnThreads, OfACompressedTable) {
  job.outputs.push_back(folder / "more.zst");
  sweep(sort_files);
  EXPECT_TRUE(same_bytes(read("out") + read_unpacked(folder / "more.zst"), sorted));
}

TEST_F(FaultsOnThreads, OfGroupsThatAreGathered) {
  std::string text;
  std::map<std::uint64_t, std::pair<std::string, int>> groups;
  for (const std::uint64_t key : make_keys("uniform", 60'000)) {
    const std::string row = fmt::format("{},{:0{}}", key % 500, key, 90 + key % 3);
    auto& [least, count] = groups[key % 500];
    if (count++ == 0 || row < least) least = row;
    text += row + "\n";
  }
  folder.write("in", text);
  job.keys.emplace_back("2:text");
  job.group = 1;
  job.count = true;
  sweep(sort_files);
  std::string expected;
  for (const auto& [key, group] : groups)
    expected += fmt::format("{},{}\n", group.first, group.second);
  EXPECT_TRUE(same_bytes(read("out"), expected));
}

TEST_F(FaultsOnThreads, OfAMergeWithALimit) {
  job.inputs = {folder.write("a", sorted.substr(0, std::size_t{102} * 10'000)),
                folder.write("b", sorted.substr(std::size_t{102} * 10'000))};
  job.limit = 39'000;
  sweep(merge_files);
  EXPECT_TRUE(same_bytes(read("out"), sorted.substr(0, std::size_t{102} * 39'000)));
}

} // namespace

} // namespace squaresort::test
