#include "support/array_fixture.hpp"

#include <fmt/format.h>

#include <numeric>

namespace squaresort::test {
namespace {

using namespace detail;
using OddSurroundings = array_fixture;

/// As on 9p: a file without a name has no status, and names cannot be exchanged.
struct nine_p_calls final : system_calls {
  int status(int fd, struct stat* found) override {
    const int result = system_calls::status(fd, found);
    if (result != 0 || found->st_nlink > 0) return result;
    errno = ENOENT;
    return -1;
  }
  int rename(const char* from, const char* to, unsigned flags) override {
    if (flags == 0) return system_calls::rename(from, to, flags);
    errno = ENOTSUP;
    return -1;
  }
};

TEST_F(OddSurroundings, AFileSystemThatForgetsNamelessFiles) {
  const std::string sorted = write_keys(800'000);
  folder.write("out", "old");
  nine_p_calls calls;
  settings.environment.calls = &calls;
  EXPECT_EQ(sort_files(job, settings).levels, 1U);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), testing::ElementsAre("in", "out"));
}

TEST_F(OddSurroundings, AFullDiskIsSeldomAskedAgain) {
  const std::string sorted = write_keys(3'000'000);
  job.disks = {std::filesystem::path(folder.write("dev0/other", "")).parent_path(), folder.path()};
  std::atomic<int> num_refused = 0;
  const watched_calls calls(settings, [&](const watched_calls::call& call) {
    const bool is_beyond =
        call.what == watched_calls::kind::allocate && call.offset + call.size > mib;
    if (!is_beyond || folder_devices::holder_of(call.fd) != 0U) return 0;
    ++num_refused;
    return ENOSPC;
  });
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(num_refused.load(), testing::AllOf(testing::Gt(0), testing::Lt(40)));
}

TEST_F(OddSurroundings, LongRowsOnTwoDevicesAreReadOnce) {
  std::vector<std::string> rows;
  std::array<std::string, 2> files;
  for (const std::uint64_t key : make_keys("uniform", 120)) {
    rows.push_back(fmt::format("{:020},{:x<400000}\n", key, ""));
    files.at(rows.size() % 2) += rows.back();
  }
  std::string sorted;
  for (const std::string& row : stably_sorted(rows)) sorted += row;
  job.inputs = {folder.write("dev0/in", files[0]), folder.write("dev1/in", files[1])};
  job.format = "csv";
  job.no_header = true;
  job.keys = {"1:text"};
  settings.memory = 16 * mib;
  const report done = sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_LT(done.bytes_read - done.disks.at(0).bytes_read, sorted.size() * 3 / 2);
}

TEST_F(OddSurroundings, AMergeOfFilesThatFollowEachOtherComparesLittle) {
  constexpr std::size_t per_file = 20'000;
  std::vector<std::uint64_t> keys(200 * per_file);
  std::iota(keys.begin(), keys.end(), 0);
  const std::string sorted = to_bytes(keys);
  job.inputs.clear();
  for (std::size_t at = 0; at < sorted.size(); at += 8 * per_file)
    job.inputs.push_back(
        folder.write(std::to_string(at), std::string_view(sorted).substr(at, 8 * per_file)));
  job.format.clear();
  settings.memory = 64 * mib;
  settings.guess_keys = false;
  std::atomic<std::uint64_t> num_calls = 0;
  const report done = merge_files<std::uint64_t>(
      job,
      [&](std::uint64_t a, std::uint64_t b) {
        ++num_calls;
        return a < b;
      },
      settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_EQ(done.levels, 0U);
  EXPECT_LT(num_calls,
            keys.size() * 11 / 10); // One for each record shows that its input is in order.
}

} // namespace

} // namespace squaresort::test
