#include "api/vectors.hpp"
#include "support/watched_calls.hpp"

#include <stxxl/io>

namespace squaresort::test {
namespace {

class Failure : public on_test_disks {
protected:
  /// Runs `sort` on a part of a vector, which must throw `Exception` and change nothing.
  template <class Exception, class Sort> void expect_intact_after(Sort sort) {
    const std::uint64_t before = allocated_bytes();
    EXPECT_THROW(sort(vector->begin() + 3, vector->end()), Exception);
    EXPECT_EQ(allocated_bytes(), before);
    EXPECT_TRUE(same_values(contents(*vector), keys));
  }

  void SetUp() override { fill(vector.emplace(), keys); }
  void TearDown() override {
    squaresort::sort(vector->begin(), vector->end(), small);
    EXPECT_TRUE(same_values(contents(*vector), stably_sorted(keys))) << "the next sort works";
    vector.reset();
    on_test_disks::TearDown();
  }

  std::vector<std::uint64_t> keys = make_keys("uniform", 110'000);
  std::optional<small_vector<std::uint64_t, 65536>> vector;
};

TEST_F(Failure, OfEachRequestInTurn) {
  int num_calls = 0;
  {
    const watched_calls calls(small, [](const watched_calls::call&) { return 0; });
    squaresort::sort(vector->begin() + 3, vector->end(), small);
    num_calls = calls.count();
  }
  fill(*vector, keys);
  ASSERT_GT(num_calls, 100);
  for (int victim = 0;; ++victim) {
    const watched_calls calls(
        small, [&](const watched_calls::call& call) { return call.number == victim ? EIO : 0; });
    const std::uint64_t before = allocated_bytes();
    try {
      squaresort::sort(vector->begin() + 3, vector->end(), small);
      EXPECT_LE(calls.count(), victim) << "a failure went unnoticed";
      break;
    } catch (const io_error& failure) {
      EXPECT_EQ(failure.code(), std::errc::io_error);
      ASSERT_EQ(allocated_bytes(), before) << victim;
      ASSERT_TRUE(same_values(contents(*vector), keys)) << victim;
    }
  }
}

TEST_F(Failure, OfTheComparatorAnywhere) {
  for (const shape geometry : {shape::fitted, shape::square}) {
    small.shape = geometry;
    // A guess leaves few calls: for its sample, and for a check of each chunk and piece.
    for (const int limit : {0, 1000, 50'000, 150'000, 900'000, 1'500'000, 1'800'000}) {
      small.guess_keys = limit < 200'000;
      std::atomic<int> calls = 0;
      expect_intact_after<std::domain_error>([&](auto first, auto last) {
        squaresort::sort(
            first, last,
            [&](std::uint64_t a, std::uint64_t b) {
              return calls++ == limit ? throw std::domain_error("no") : a < b;
            },
            small);
      });
    }
  }
}

TEST_F(Failure, ByAStopRequestInEachPhase) {
  for (const std::string_view phase : {"columns", "transpose", "buckets"}) {
    std::stop_source stop;
    options settings = small;
    settings.shape = phase == "transpose" ? shape::square : shape::fitted;
    settings.stop_token = stop.get_token();
    settings.progress = [&](const progress& now) {
      if (now.phase == phase) stop.request_stop();
    };
    expect_intact_after<cancelled>(
        [&](auto first, auto last) { squaresort::sort(first, last, settings); });
  }
}

TEST_F(Failure, LeavesAMappedFileAloneUntilTheResultIsComplete) {
  const temp_folder folder;
  stxxl::syscall_file file(folder.write("mapped", to_bytes(keys)), stxxl::file::RDWR);
  small_vector<std::uint64_t> mapped(&file);
  options settings = small;
  settings.progress = [](const progress& now) {
    if (now.bytes_done == now.bytes_total) throw std::domain_error("at the last moment");
  };
  EXPECT_THROW(squaresort::sort(mapped.begin(), mapped.end(), settings), std::domain_error);
  EXPECT_TRUE(same_values(contents(mapped), keys));
}

TEST_F(Failure, OfTheCopyOverAMappedFileKeepsTheRecordsAndNamesThem) {
  // A short range, a result that is staged in memory, and one that is staged in scratch.
  for (const auto& [count, memory] : {std::pair{9000, 1}, {110'000, 16}, {110'000, 1}}) {
    const std::vector<std::uint64_t> some(keys.begin(), keys.begin() + count);
    const temp_folder folder;
    const temp_folder scratch;
    const std::string path = folder.write("mapped", to_bytes(some));
    stxxl::syscall_file file(path, stxxl::file::RDWR);
    small_vector<std::uint64_t> mapped(&file);
    options settings{.memory = memory * detail::mib, .disks = {scratch.path()}};
    const watched_calls calls(settings, [&](const watched_calls::call& next) {
      std::error_code ignored;
      return next.what == watched_calls::kind::write &&
                     std::filesystem::equivalent(detail::descriptor_path(next.fd), path, ignored)
                 ? EIO
                 : watched_calls::proceed;
    });
    try {
      squaresort::sort(mapped.begin(), mapped.end(), settings);
      ADD_FAILURE() << "it did not fail";
    } catch (const io_error& failure) {
      EXPECT_EQ(failure.code(), std::errc::io_error);
      const std::vector<std::filesystem::path> kept(
          std::filesystem::directory_iterator(scratch.path()), {});
      ASSERT_EQ(kept.size(), 1U) << failure.what();
      EXPECT_THAT(failure.what(), testing::HasSubstr(kept[0].native()));
      EXPECT_TRUE(read_file(kept[0]) == to_bytes(stably_sorted(some))) << count;
    }
  }
}

TEST_F(Failure, ToBeAStrictWeakOrderLosesNoRecord) {
  std::atomic<std::uint64_t> calls = 0;
  const auto as_double = [](std::uint64_t key) {
    return key % 3 == 0 ? NAN : static_cast<double>(key);
  };
  const std::vector<std::function<bool(std::uint64_t, std::uint64_t)>> orders{
      [](std::uint64_t a, std::uint64_t b) { return a % 4 <= b % 4; },
      [](std::uint64_t, std::uint64_t) { return true; },
      [](std::uint64_t a, std::uint64_t b) { return a != b; },
      [&](std::uint64_t a, std::uint64_t b) { return as_double(a) < as_double(b); },
      [&](std::uint64_t, std::uint64_t) { return detail::scramble(++calls) % 2 == 0; }};
  for (std::size_t i = 0; i < 3 * orders.size(); ++i) {
    options settings = small;
    settings.shape = i % 3 == 2 ? shape::square : shape::fitted;
    if (i % 3 == 1)
      squaresort::stable_sort(vector->begin(), vector->end(), orders[i / 3], settings);
    else squaresort::sort(vector->begin(), vector->end(), orders[i / 3], settings);
    EXPECT_TRUE(same_values(stably_sorted(contents(*vector)), stably_sorted(keys))) << i;
  }
}

} // namespace
} // namespace squaresort::test
