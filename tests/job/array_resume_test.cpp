#include "job/checkpoint/manifest.hpp"
#include "support/array_fixture.hpp"

namespace squaresort::test {
namespace {

using detail::mib;

class ArrayResume : public array_fixture {
protected:
  ArrayResume() { job.checkpoint = folder / "ck"; }

  [[nodiscard]] detail::manifest saved() const {
    return detail::read_manifest(read("ck/squaresort.manifest"));
  }

  /// Stops the job at the first report of progress by which the manifest shows what `enough` wants.
  void run_until(const std::function<bool(const detail::manifest&)>& enough) const {
    std::stop_source stop;
    options brief = settings;
    brief.stop_token = stop.get_token();
    brief.progress = [&](const progress& /*now*/) {
      if (enough(saved())) stop.request_stop();
    };
    ASSERT_THROW(sort_files(job, brief), cancelled);
  }
};

TEST_F(ArrayResume, KeepsTheOrderOfTiesWhileTheDevicesAndTheBudgetChange) {
  for (const bool unique : {false, true}) {
    auto sorted = from_bytes<tagged<12>>(spread_ties(500'000, 4));
    job.stable = false; // A checkpoint alone must give the same bytes each time.
    job.unique = unique;
    if (unique)
      sorted.erase(std::ranges::unique(sorted, {}, &tagged<12>::key).begin(), sorted.end());
    int runs = 0;
    do {
      ASSERT_LT(++runs, 200);
      settings.environment.calls = runs % 3 == 0 ? nullptr : &devices;
      settings.memory = runs % 2 == 0 ? 2 * mib : 9 * mib / 4;
    } while (stopped_at(3));
    EXPECT_GT(runs, 3);
    EXPECT_TRUE(same_bytes(joined_parts(), to_bytes(sorted)));
    EXPECT_EQ(folder.files().size(), 8U);
  }
}

TEST_F(ArrayResume, GoesOnWithinColumnsThatAreBeingCombined) {
  // Unique parts first make one column of everything.
  const std::vector<std::uint64_t> keys = make_keys("range-n", 600'000);
  spread(to_bytes(keys), sizeof keys[0], 2);
  job.unique = true;
  settings.memory = 4 * mib;
  settings.compress = false;
  std::vector<std::uint64_t> sorted = stably_sorted(keys);
  sorted.erase(std::ranges::unique(sorted).begin(), sorted.end());
  const std::uint64_t size = sorted.size() * sizeof keys[0];

  std::uint64_t combined = 0;
  for (const std::uint64_t least : {std::uint64_t{0}, size / 2}) {
    run_until([&](const detail::manifest& now) {
      return !now.combining.empty() &&
             now.combining[0].output.raw_bytes > std::max(least, combined);
    });
    combined = saved().combining.at(0).output.raw_bytes;
  }
  const report done = sort_files(job, settings);
  EXPECT_TRUE(same_bytes(joined_parts(), to_bytes(sorted)));
  EXPECT_LT(done.disks[0].bytes_written + done.disks[1].bytes_written, size - combined + size / 20);
}

TEST_F(ArrayResume, ReadsNoPartialOutputBeforeItSavesProgress) {
  const std::string sorted = spread_ties(700'000, 2);
  settings.memory = 4 * mib;
  run_until([&](const detail::manifest& now) { return now.output_bytes() > sorted.size() / 4; });
  const std::uint64_t inherited = saved().output_bytes();

  std::atomic<int> saves = 0;
  std::atomic<std::uint64_t> read_back = 0;
  const watched_calls calls(settings, [&](const watched_calls::call& call) {
    if (call.what == watched_calls::kind::rename) ++saves;
    if (call.what == watched_calls::kind::read &&
        std::filesystem::read_symlink(detail::descriptor_path(call.fd)).extension() == ".partial") {
      EXPECT_GT(saves, 0);
      read_back += call.size;
    }
    return 0;
  });
  const report done = sort_files(job, settings);
  EXPECT_EQ(read_back, inherited);
  EXPECT_EQ(done.outputs.at(0).records + done.outputs.at(1).records, sorted.size() / 12);
  EXPECT_TRUE(same_bytes(joined_parts(), sorted));
}

TEST_F(ArrayResume, VerifyingIsProgressUnlessTheFileHasChanged) {
  const std::string sorted = spread_ties(700'000, 2);
  run_until([&](const detail::manifest& now) { return now.output_bytes() > sorted.size() / 2; });
  const auto verified = [](const detail::manifest& now) {
    return now.parts.at(1).verified.num_bytes;
  };
  run_until([&](const detail::manifest& now) { return verified(now) > 0; });
  const std::uint64_t first = verified(saved());
  ASSERT_TRUE(stopped_at(1));
  EXPECT_GE(verified(saved()), first);
  run_until([&](const detail::manifest& now) { return verified(now) > first; });

  const std::string partial = saved().parts.at(1).partial_path;
  std::string bytes = read_file(partial);
  bytes[5] ^= 1;
  folder.write(partial, bytes);
  EXPECT_THAT(
      [&] { sort_files(job, settings); },
      testing::ThrowsMessage<usage_error>(testing::HasSubstr("partial output '" + partial)));
  EXPECT_FALSE(std::filesystem::exists(job.outputs[0]));
  bytes[5] ^= 1;
  folder.write(partial, bytes);
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(joined_parts(), sorted));
}

TEST_F(ArrayResume, MayAddDisks) {
  const std::string sorted = write_keys(800'000);
  settings.environment.calls = nullptr;
  job.disks = {on_device(0)};
  run_until([](const detail::manifest& now) { return now.input_bytes > 0; });
  job.disks = {on_device(1), on_device(0)};
  const report done = sort_files(job, settings);
  ASSERT_EQ(done.disks.size(), 2U);
  EXPECT_GT(done.resumed_bytes, 0U);
  EXPECT_GT(done.disks[1].bytes_written, mib);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), testing::ElementsAre("in", "out"));
}

TEST_F(ArrayResume, ScratchGoesOnInFurtherFilesAtTheFileSystemsLimit) {
  struct small_files final : folder_devices {
    std::uint64_t max_size(int fd) override {
      return holder_of(fd) ? mib : folder_devices::max_size(fd);
    }
  } calls;
  settings.environment.calls = &calls;
  const std::string sorted = write_keys(600'000);
  job.disks = {on_device(0)};
  run_until([](const detail::manifest& now) { return now.input_bytes > 2 * mib; });
  run_until([](const detail::manifest& now) { return now.output_bytes() > 0; });
  int num_files = 0;
  for (const auto& each : std::filesystem::directory_iterator(on_device(0))) {
    EXPECT_LE(each.file_size(), mib);
    ++num_files;
  }
  EXPECT_GE(num_files, 4);
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
  EXPECT_THAT(folder.files(), testing::ElementsAre("in", "out"));
}

} // namespace
} // namespace squaresort::test
