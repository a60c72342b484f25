#include "faults.hpp"
#include "vectors.hpp"

#include <atomic>

namespace host_test {
namespace {

struct not_an_exception {
  int value;
};

class HostFailure : public on_three_disks {
protected:
  void SetUp() override {
    vector.reset(new small_vector<edge, 65536>);
    fill(*vector, edges);
    vector->flush();
    before = allocated_bytes();
  }
  void TearDown() override {
    squaresort::sort(vector->begin(), vector->end(), by_ends(), small);
    EXPECT_TRUE(is_sorted_from(contents(*vector), edges)) << "the next sort works";
    vector.reset();
    on_three_disks::TearDown();
  }

  void expect_intact() {
    EXPECT_EQ(allocated_bytes(), before);
    EXPECT_TRUE(contents(*vector) == edges);
  }

  /// Fails one request after another, until the sort gets through. Returns how many failed.
  int fail_in_turn(std::size_t first, std::size_t last, int step) {
    for (int victim = 0, failures = 0;; victim += step, ++failures) {
      try {
        const failing_request fault(victim, failures % 2 == 0 ? EIO : ENOSPC, failures % 3 == 0);
        squaresort::sort(vector->begin() + first, vector->begin() + last, by_ends(), small);
        EXPECT_FALSE(failing_request::struck()) << "a failure went unnoticed";
        return failures;
      } catch (const squaresort::io_error& failure) {
        EXPECT_THAT(failure.what(),
                    testing::HasSubstr(std::strerror(failures % 2 == 0 ? EIO : ENOSPC)));
        expect_intact();
      }
    }
  }

  const std::vector<edge> edges = make_edges(70000);
  std::unique_ptr<small_vector<edge, 65536>> vector;
  std::uint64_t before = 0;
};

TEST_F(HostFailure, OfARequestAnywhere) { EXPECT_GT(fail_in_turn(3, edges.size(), 5), 10); }

TEST_F(HostFailure, OfEachRequestOfAShortRange) { EXPECT_GE(fail_in_turn(4000, 4200, 1), 4); }

TEST_F(HostFailure, OfTheComparatorKeepsItsType) {
  for (const int limit : {0, 300, 20000, 90000}) {
    std::atomic<int> calls(0);
    const auto compare = [&](const edge& a, const edge& b) {
      if (calls++ == limit) throw not_an_exception{limit};
      return by_ends()(a, b);
    };
    try {
      squaresort::sort(vector->begin() + 3, limit == 300 ? vector->begin() + 500 : vector->end(),
                       compare, small);
      ADD_FAILURE() << limit;
    } catch (const not_an_exception& thrown) {
      EXPECT_EQ(thrown.value, limit);
    }
    expect_intact();
  }
}

TEST_F(HostFailure, OfTheProgressCallback) {
  squaresort::options settings = small;
  settings.progress = [](const squaresort::progress& now) {
    if (now.phase == "buckets") throw std::domain_error("no");
  };
  EXPECT_THROW(squaresort::sort(vector->begin(), vector->end(), by_ends(), settings),
               std::domain_error);
  expect_intact();
}

TEST_F(HostFailure, OfTheOptionsNamesTheSetting) {
  try {
    squaresort::sort(vector->begin(), vector->begin() + 10, by_ends(), 1000);
    ADD_FAILURE();
  } catch (const squaresort::usage_error& failure) {
    EXPECT_EQ(failure.about().at(0).name, "memory");
  }
  expect_intact();
}

#if SQUARESORT_CXX20
TEST_F(HostFailure, ByAStopRequest) {
  std::stop_source stop;
  squaresort::options settings = small;
  settings.stop_token = stop.get_token();
  settings.progress = [&](const squaresort::progress&) { stop.request_stop(); };
  EXPECT_THROW(squaresort::sort(vector->begin(), vector->end(), by_ends(), settings),
               squaresort::cancelled);
  expect_intact();
}
#endif

} // namespace
} // namespace host_test
