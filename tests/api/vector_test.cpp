#include "api/vectors.hpp"

#include <stxxl/io>

#include <thread>

namespace squaresort::test {
namespace {

using detail::kib;
using detail::mib;
using Vector = on_test_disks;

/// Sorts random sub-ranges in random ways, against std::stable_sort.
template <class V> void run_differential(std::uint64_t seed) {
  using T = typename V::value_type;
  constexpr std::size_t per_block = V::block_type::size;
  std::mt19937_64 random(seed);
  V vector;
  for (std::size_t round = 0; round < 12; ++round) {
    SCOPED_TRACE(round);
    const std::size_t count = round < 3   ? round
                              : round < 6 ? 3 * per_block + round - 4
                                          : (mib + random() % (2 * mib)) / sizeof(T);
    std::vector<T> values =
        make_tagged<sizeof(T)>(distributions.at(random() % distributions.size()), count);
    fill(vector, values);
    const auto edge = [&] {
      return static_cast<std::ptrdiff_t>(std::min(
          count / 3,
          std::array<std::size_t, 3>{0, per_block, random() % (2 * per_block)}.at(random() % 3)));
    };
    const auto skip_front = edge();
    const auto skip_back = edge();
    const auto first = vector.begin() + skip_front;
    const auto last = vector.end() - skip_back;
    const options settings{.memory = mib,
                           .threads = static_cast<unsigned>(1 + random() % 3),
                           .shape = round % 4 == 3 ? shape::square : shape::fitted};

    const report done = round % 3 == 0 ? squaresort::stable_sort(first, last, by_key, settings)
                        : round % 3 == 1
                            ? squaresort::ksort(
                                  first, last, [](const T& each) { return each.key; }, settings)
                            : squaresort::sort(first, last, settings);
    if (round % 3 == 2) std::stable_sort(values.begin() + skip_front, values.end() - skip_back);
    else std::stable_sort(values.begin() + skip_front, values.end() - skip_back, by_key);
    EXPECT_TRUE(same_values(contents(vector), values));
    EXPECT_EQ(done.records, static_cast<std::uint64_t>(last - first));
    EXPECT_EQ(done.disks.size(), 4U);
  }
}

TEST_F(Vector, RecordsOf8Bytes) {
  run_differential<stxxl::vector<tagged<8>, 1, stxxl::random_pager<3>, 4096, stxxl::striping>>(1);
}
TEST_F(Vector, RecordsOf12Bytes) {
  run_differential<stxxl::vector<tagged<12>, 4, stxxl::lru_pager<2>, 8192, stxxl::SR>>(2);
}
TEST_F(Vector, RecordsOf24Bytes) {
  run_differential<stxxl::vector<tagged<24>, 3, stxxl::lru_pager<1>, 3 * 4096, stxxl::FR>>(3);
}
TEST_F(Vector, RecordsOf100BytesInBlocksLargerThanMemory) {
  run_differential<stxxl::vector<tagged<100>, 1, stxxl::lru_pager<2>>>(4);
}

/// As STXXL's own examples write them.
struct legacy_record {
  using key_type = std::int32_t;
  key_type id = 0;
  std::int32_t twice = 0;

  legacy_record() {}
  explicit legacy_record(key_type value) : id(value), twice(value / 2) {}
  legacy_record(const legacy_record& other) : id(other.id), twice(other.twice) {}
  legacy_record& operator=(const legacy_record& other) = default;
  ~legacy_record() {}
  [[nodiscard]] key_type key() const { return id; }
};

struct legacy_order {
  bool operator()(const legacy_record& a, const legacy_record& b) const { return a.id < b.id; }
  static legacy_record min_value() { return legacy_record(INT32_MIN); }
  static legacy_record max_value() { return legacy_record(INT32_MAX); }
};

static_assert(detail::is_plain_record<std::pair<int, double>>::value);
static_assert(!detail::is_plain_record<std::string>::value);
static_assert(!detail::is_plain_record<std::unique_ptr<int>>::value);

TEST_F(Vector, StxxlCallsKeepKeysEqualToTheSentinels) {
  std::vector<legacy_record> values;
  for (const std::uint64_t key : make_keys("uniform", 200'000)) {
    values.emplace_back(key % 5 == 0   ? INT32_MAX
                        : key % 5 == 1 ? INT32_MIN
                                       : static_cast<std::int32_t>(key));
  }
  const auto expected = stably_sorted(values, legacy_order());
  small_vector<legacy_record> vector;
  fill(vector, values);
  squaresort::sort(vector.begin(), vector.end(), legacy_order(), 1024 * 1024);
  EXPECT_TRUE(same_values(contents(vector), expected));
  fill(vector, values);
  squaresort::ksort(vector.begin(), vector.end(), mib);
  EXPECT_TRUE(same_values(contents(vector), expected));
  fill(vector, values);
  squaresort::ksort(
      vector.begin(), vector.end(),
      [](const legacy_record& each) { return std::pair(each.twice, each.id); }, mib);
  EXPECT_TRUE(same_values(contents(vector), expected));
}

TEST_F(Vector, StableKsortTakesTuplesOnTheFastPathAndAnyOtherKeyToo) {
  std::vector<legacy_record> values;
  for (const std::uint64_t key : make_keys("range-sqrt", 200'000)) {
    values.emplace_back(static_cast<std::int32_t>(key) - 200);
    values.back().twice = static_cast<std::int32_t>(values.size());
  }
  small_vector<legacy_record> vector;
  const auto check = [&](auto key, auto oracle_key, const char* kernel) {
    fill(vector, values);
    EXPECT_EQ(squaresort::stable_ksort(vector.begin(), vector.end(), key, small).kernel, kernel);
    EXPECT_TRUE(same_values(contents(vector), stably_sorted(values, [&](auto& a, auto& b) {
                              return oracle_key(a) < oracle_key(b);
                            })));
  };
  small.guess_keys = false;
  // The floats are -0 and +0, which leave the order to the next number.
  const auto nested = [](const legacy_record& each) {
    return std::tuple(each.id % 3, static_cast<float>(each.id) * 0, std::pair(each.twice % 5, 1));
  };
  check(nested, nested, "vector");
  check([](const legacy_record& each) { return stxxl::tuple<int, int>(each.id / 9, -each.id); },
        [](const legacy_record& each) { return std::pair(each.id / 9, -each.id); }, "vector");
  const auto letter = [](const legacy_record& each) {
    return std::string_view("stable").substr(static_cast<std::size_t>(each.twice % 6), 1);
  };
  check(letter, letter, "comparator");

  fill(vector, values);
  squaresort::stable_ksort(vector.begin(), vector.end(), mib);
  EXPECT_TRUE(same_values(contents(vector), stably_sorted(values, legacy_order())));
}

TEST_F(Vector, NumbersInBothDirectionsAndStableZeros) {
  std::vector<double> values;
  for (const std::uint64_t key : make_keys("uniform", 200'000))
    values.push_back(std::array{0.0, -0.0, HUGE_VAL, -static_cast<double>(key)}.at(key % 4));
  small_vector<double> vector;
  fill(vector, values);
  squaresort::stable_sort(vector.begin(), vector.end(), mib);
  EXPECT_TRUE(same_values(contents(vector), stably_sorted(values)));
  squaresort::sort(vector.begin(), vector.end(), std::greater<>(), small);
  EXPECT_TRUE(same_values(contents(vector), stably_sorted(values, [](double a, double b) {
                            return std::pair(a, std::signbit(b)) > std::pair(b, std::signbit(a));
                          })));
}

TEST_F(Vector, OneThreadMeansTheCallingThread) {
  small_vector<std::uint64_t> vector;
  const std::vector<std::uint64_t> keys = make_keys("uniform", 300'000);
  fill(vector, keys);
  small.threads = 1;
  bool elsewhere = false;
  squaresort::sort(
      vector.begin(), vector.end(),
      [&elsewhere, caller = std::this_thread::get_id(), calls = 0](std::uint64_t a,
                                                                   std::uint64_t b) mutable {
        if (++calls % 64 == 0) elsewhere = elsewhere || std::this_thread::get_id() != caller;
        return a < b;
      },
      small);
  EXPECT_FALSE(elsewhere);
  EXPECT_TRUE(same_values(contents(vector), stably_sorted(keys)));
}

TEST_F(Vector, PagesThatWereNeverWrittenBecomeVisible) {
  small_vector<std::uint64_t> vector(200'000);
  vector[0] = UINT64_MAX;
  squaresort::sort(vector.begin(), vector.end(), small);
  const std::vector<std::uint64_t> values = contents(vector);
  EXPECT_TRUE(std::ranges::is_sorted(values));
  EXPECT_EQ(values.back(), UINT64_MAX);
}

TEST_F(Vector, PeakDiskUseIsAboutTwiceTheData) {
  for (const std::size_t memory : {8 * mib, 2 * mib}) {
    small_vector<std::uint64_t> vector;
    const std::vector<std::uint64_t> keys = make_keys("uniform", 24 * mib / 8);
    fill(vector, keys);
    const report done = squaresort::sort(
        vector.begin(), vector.end(), options{.memory = memory, .threads = 2, .compress = false});
    EXPECT_EQ(done.levels, memory == 8 * mib ? 1U : 2U);
    EXPECT_LE(done.peak_scratch_bytes, done.input_bytes * 11 / 10);
    EXPECT_LE(done.bytes_read + done.bytes_written,
              done.input_bytes * (20 + 21 * done.levels) / 10);
    EXPECT_TRUE(same_values(contents(vector), stably_sorted(keys)));
  }
}

TEST_F(Vector, MappedOnAFile) {
  for (const std::size_t count : {1000U, 300'001U}) {
    const temp_folder folder;
    std::vector<std::uint64_t> keys = make_keys("uniform", count);
    const std::string path = folder.write("mapped", to_bytes(keys));
    {
      stxxl::syscall_file file(path, stxxl::file::RDWR | stxxl::file::DIRECT);
      small_vector<std::uint64_t> vector(&file);
      vector[7] = keys[7] = 3;
      squaresort::sort(vector.begin() + 5, vector.end() - 9, small);
      std::sort(keys.begin() + 5, keys.end() - 9);
      EXPECT_TRUE(same_values(contents(vector), keys));
    }
    EXPECT_TRUE(same_bytes(read_file(path), to_bytes(keys)));
  }
}

TEST_F(Vector, TwoSortsAtOnce) {
  std::array<small_vector<std::uint64_t>, 2> vectors;
  const std::array keys{make_keys("uniform", 400'000), make_keys("zipf", 300'000)};
  for (std::size_t i = 0; i < 2; ++i) fill(vectors.at(i), keys.at(i));
  {
    const std::jthread other(
        [&] { squaresort::sort(vectors[0].begin(), vectors[0].end(), small); });
    squaresort::sort(vectors[1].begin(), vectors[1].end(), small);
  }
  for (std::size_t i = 0; i < 2; ++i)
    EXPECT_TRUE(same_values(contents(vectors.at(i)), stably_sorted(keys.at(i))));
}

TEST_F(Vector, BadArgumentsAreRefused) {
  small_vector<std::uint64_t> vector(10);
  EXPECT_THROW(squaresort::sort(vector.begin(), vector.end(), std::less<>(), 100 * kib),
               usage_error);
  EXPECT_THROW(squaresort::sort(vector.end(), vector.begin()), usage_error);
  EXPECT_THROW(squaresort::sort(vector.begin(), vector.end(), options{.block_size = 1000}),
               usage_error);
}

} // namespace
} // namespace squaresort::test
