#include "support/job_fixture.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <future>

namespace squaresort::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;
using call = watched_calls::call;
using kind = watched_calls::kind;
using Files = job_fixture;

TEST_F(Files, ArePlannedSortedAndChecked) {
  const std::string sorted = write_keys(600'000);
  settings.compress = false;
  const plan_result plan = plan_files(job, settings);
  EXPECT_THAT(folder.files(), ElementsAre("in"));
  EXPECT_FALSE(check_files(job, settings).sorted);

  const report done = sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_EQ(done.records, 600'000U);
  EXPECT_EQ(done.levels, plan.levels);
  EXPECT_NEAR(static_cast<double>(done.bytes_read + done.bytes_written) /
                  static_cast<double>(plan.bytes_moved),
              1, 0.03);
  EXPECT_LE(done.peak_scratch_bytes, plan.scratch_bytes);

  job.against = std::exchange(job.inputs, job.outputs);
  const check_result found = check_files(job, settings);
  EXPECT_TRUE(found.passed());
  EXPECT_EQ(found.records, 600'000U);
}

TEST_F(Files, OfACppTypeGoByItsComparator) {
  const auto records = make_tagged<12>("range-sqrt", 300'000);
  folder.write("in", to_bytes(records));
  EXPECT_THROW(sort_files<tagged<12>>(job, by_key, settings), usage_error) << "it has a format";

  job.format.clear();
  job.stable = job.reverse = true;
  sort_files<tagged<12>>(job, by_key, settings);
  EXPECT_TRUE(
      same_bytes(read("out"), to_bytes(stably_sorted(records, [](const auto& a, const auto& b) {
                   return b.key < a.key;
                 }))));
  job.inputs = job.outputs;
  EXPECT_TRUE(check_files<tagged<12>>(job, by_key, settings).sorted);
  job.reverse = false;
  EXPECT_FALSE(check_files<tagged<12>>(job, by_key, settings).sorted);
}

TEST_F(Files, TheExceptionOfAComparatorKeepsItsType) {
  write_keys(10'000);
  job.format.clear();
  const auto failing = [](std::uint64_t a, std::uint64_t b) {
    return a == b ? false : throw std::domain_error("no");
  };
  EXPECT_THROW(sort_files<std::uint64_t>(job, failing, settings), std::domain_error);
  EXPECT_THAT(folder.files(), ElementsAre("in"));
}

TEST_F(Files, WithoutDisksTakeThoseOfTheOptions) {
  const std::string sorted = write_keys(600'000);
  const temp_folder other;
  settings.disks = {other.path()};
  EXPECT_EQ(sort_files(job, settings).disks.at(0).path, folder.path());
  job.disks.clear();
  EXPECT_EQ(sort_files(job, settings).disks.at(0).path, other.path());
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Files, TwoJobsAtOnceUseTheirOwnDisks) {
  const std::string sorted = write_keys(600'000);
  const auto sort_on = [&](const std::string& disk) {
    std::filesystem::create_directory(folder / disk);
    file_job own = job;
    own.disks = {folder / disk};
    own.outputs = {folder / (disk + ".out")};
    options chosen = settings;
    const watched_calls watcher(chosen, [&](const call& each) {
      if (each.what != kind::write) return 0;
      const auto place =
          std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(each.fd)).parent_path();
      EXPECT_THAT(place.native(), testing::AnyOf(folder.path(), folder / disk));
      return 0;
    });
    EXPECT_GT(sort_files(own, chosen).disks.at(0).bytes_written, sorted.size() / 2);
    EXPECT_TRUE(same_bytes(read(disk + ".out"), sorted));
  };
  auto other = std::async(std::launch::async, sort_on, "a");
  sort_on("b");
  other.get();
  sort_on("c");
}

TEST_F(Files, TheLibraryIsSilentAndLeavesSignalsAlone) {
  write_keys(600'000);
  const auto handlers = [] {
    std::vector<void (*)(int)> found;
    for (int number = 1; number < SIGSYS; ++number) {
      struct sigaction action{};
      ::sigaction(number, nullptr, &action);
      found.push_back(action.sa_handler);
    }
    return found;
  };
  const auto before = handlers();
  std::vector<std::string> warnings;
  job.disks = {"/dev/shm"};
  job.on_warning = [&](const warning& given) { warnings.push_back(given.message); };
  settings.progress = [&](const progress& /*now*/) { EXPECT_EQ(handlers(), before); };
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  sort_files(job, settings);
  EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
  EXPECT_THAT(warnings, ElementsAre(AllOf(HasSubstr("is in RAM"), Not(HasSubstr("--")))));
}

TEST_F(Files, AStopRequestLeavesTheOldOutput) {
  const std::string sorted = write_keys(600'000);
  folder.write("out", "old");
  int step = 1;
  for (; stopped_at(step); step += 3) {
    ASSERT_EQ(read("out"), "old");
    ASSERT_THAT(folder.files(), ElementsAre("in", "out"));
  }
  EXPECT_GT(step, 10);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Files, AStopRequestEndsTheWaitForASilentPipe) {
  ::mkfifo((folder / "in").c_str(), 0600);
  const std::fstream keeps_it_open(folder / "in", std::ios::in | std::ios::out);
  std::stop_source stop;
  settings.stop_token = stop.get_token();
  auto running = std::async(std::launch::async, [&] { sort_files(job, settings); });
  EXPECT_EQ(running.wait_for(std::chrono::milliseconds(150)), std::future_status::timeout);
  stop.request_stop();
  EXPECT_THROW(running.get(), cancelled);
}

TEST_F(Files, AFullDiskIsPassedOverAndThenReported) {
  const std::string sorted = write_keys(600'000);
  folder.write("out", "old");
  for (const char* name : {"d0", "d1"}) std::filesystem::create_directory(folder / name);
  job.disks = {folder / "d0", folder / "d1"};
  std::string full = "/d"; // Both.
  const watched_calls disks(settings, [&](const call& each) {
    if (each.what != kind::allocate || each.offset + each.size <= detail::mib / 2) return 0;
    const std::string path =
        std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(each.fd));
    return path.starts_with(folder.path() + full) ? ENOSPC : 0;
  });
  EXPECT_THAT([&] { sort_files(job, settings); },
              ThrowsMessage<io_error>(HasSubstr("every scratch disk is full")));
  EXPECT_EQ(read("out"), "old");

  full = "/d0";
  EXPECT_LE(sort_files(job, settings).disks.at(0).bytes_written, detail::mib);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(Files, NeedNoNamelessFiles) {
  struct as_on_nfs final : detail::system_calls {
    int open(const char* path, int flags, mode_t mode) override {
      if ((flags & O_TMPFILE) != O_TMPFILE) return system_calls::open(path, flags, mode);
      errno = EOPNOTSUPP;
      return -1;
    }
  } calls;
  settings.environment.calls = &calls;
  std::string temporary;
  job.on_temporary_file = [&](const std::string& path) { temporary = path; };
  const std::string sorted = write_keys(600'000);

  EXPECT_TRUE(stopped_at(8));
  EXPECT_THAT(temporary, testing::EndsWith(".partial"));
  EXPECT_THAT(folder.files(), ElementsAre("in"));
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), ElementsAre("in", "out"));
}

} // namespace

} // namespace squaresort::test
