#include "support/data.hpp"
#include "support/engine_runner.hpp"

#include <squaresort/detail/kernels/choose_order.hpp>

#include <unordered_set>

namespace squaresort::test {
namespace {

using detail::load;
using detail::store;
using u32 = std::uint32_t;
using u64 = std::uint64_t;

/// One type of comparator for all, so that the sorts are compiled once for each size.
using byte_order = std::function<bool(const char*, const char*)>;

byte_order by(auto key) {
  return [key](const char* a, const char* b) { return key(a) < key(b); };
}

/// Records of one size, and a way to sort them.
class guess_trial {
public:
  /// Random records, each of which `shape(record, index)` then changes.
  guess_trial(std::size_t size, const std::function<void(char*, std::size_t)>& shape,
              std::size_t num_bytes = 1'200'000)
      : input(random_bytes(num_bytes / size * size, size)), size_(size) {
    for (std::size_t at = 0; at < input.size(); at += size) shape(&input[at], at / size);
  }

  std::string sort(const byte_order& less, bool stable) {
    return runner.sort(*(size_ == 5    ? make_order<5>(less, stable)
                         : size_ == 8  ? make_order<8>(less, stable)
                         : size_ == 16 ? make_order<16>(less, stable)
                                       : make_order<100>(less, stable)),
                       input);
  }

  /// Checks `sort` and `stable_sort` against std::stable_sort, and their kernel if one is given.
  void expect_sorts(const byte_order& less, std::string_view kernel = "") {
    const std::string expected = oracle(input, less);
    EXPECT_TRUE(same_bytes(sort(less, true), expected));
    EXPECT_THAT(runner.figures.kernel, testing::StartsWith(std::string(kernel))) << "stable";

    const std::string unstable = sort(less, false);
    EXPECT_THAT(runner.figures.kernel, testing::StartsWith(std::string(kernel))) << "not stable";
    EXPECT_TRUE(std::ranges::is_sorted(records_of(unstable), less));
    if (unstable != expected) expect_same_records(unstable);
  }

  void expect_same_records(const std::string& output) const {
    const auto by_bytes = [this](const char* a, const char* b) {
      return std::memcmp(a, b, size_) < 0;
    };
    EXPECT_TRUE(same_bytes(oracle(output, by_bytes), oracle(input, by_bytes)));
  }

  std::string input;
  engine_runner runner;

private:
  template <std::size_t Size>
  std::unique_ptr<detail::record_order> make_order(const byte_order& less, bool stable) const {
    using record = std::array<char, Size>;
    const auto compare = [&less](const record& a, const record& b) {
      return less(a.data(), b.data());
    };
    return detail::import_order(stable ? detail::order_for_comparator<record, true>(compare)
                                       : detail::order_for_comparator<record, false>(compare),
                                runner.settings.guess_keys);
  }

  [[nodiscard]] std::vector<const char*> records_of(const std::string& bytes) const {
    std::vector<const char*> records;
    for (std::size_t at = 0; at < bytes.size(); at += size_) records.push_back(&bytes[at]);
    return records;
  }

  [[nodiscard]] std::string oracle(const std::string& bytes, const byte_order& less) const {
    std::string sorted;
    for (const char* record :
         stably_sorted(records_of(bytes), [&](const char* a, const char* b) { return less(a, b); }))
      sorted.append(record, size_);
    return sorted;
  }

  std::size_t size_;
};

void as_it_is(char* /*record*/, std::size_t /*index*/) {}

/// Leaves the first 32 bits only so many values.
auto first_below(u32 limit) {
  return [limit](char* record, std::size_t) { store(record, load<u32>(record) % limit); };
}

u32 first_of(const char* record) { return load<u32>(record); }
std::pair<u32, u32> edge_of(const char* record) { return {first_of(record), first_of(record + 4)}; }

TEST(Guess, FindsBothEndsOfAnEdgeAndSparesTheComparator) {
  for (const u32 num_nodes : {3U, 1000U, 1U << 20U}) {
    SCOPED_TRACE(num_nodes);
    guess_trial edges(8, first_below(num_nodes));
    edges.runner.settings.memory = 2 * detail::mib;
    edges.input += edges.input;
    edges.expect_sorts(by(edge_of), "vector");
    std::atomic<std::size_t> calls = 0;
    edges.sort([&](const char* a, const char* b) { return ++calls, edge_of(a) < edge_of(b); },
               false);
    EXPECT_LT(calls, 6 * edges.runner.figures.records); // Sorting by it would take 18 or more.
  }
}

TEST(Guess, FindsNumbersOfEachKindInEitherDirection) {
  guess_trial scored(16, [](char* record, std::size_t) {
    store(record + 8, static_cast<float>(load<std::int16_t>(record + 8)) / 8);
    store(record + 12, load<std::int32_t>(record + 12) % 500);
  });
  scored.expect_sorts(by([](const char* record) {
                        return std::pair(load<std::int32_t>(record + 12), -load<float>(record + 8));
                      }),
                      "vector");
  scored.expect_sorts(by([](const char* record) { return ~load<u64>(record + 3); }), "vector");
  scored.expect_sorts(by([](const char* record) { return load<std::int8_t>(record + 1); }),
                      "vector");
  guess_trial(16, [](char* record, std::size_t) { store(record, load<u64>(record) % 5000); })
      .expect_sorts(by([](const char* at) { return std::pair(load<u64>(at), load<u64>(at + 8)); }),
                    "vector");
  guess_trial(8, [](char* record, std::size_t) {
    store(record, static_cast<double>(load<std::int64_t>(record)));
  }).expect_sorts(by(load<double>), "vector");
}

TEST(Guess, FindsUint40BitFieldsAndMemcmp) {
  guess_trial(5, as_it_is)
      .expect_sorts(by([](const char* at) {
                      return u64{load<std::uint8_t>(at + 4)} << 32U | load<std::uint32_t>(at);
                    }),
                    "vector");
  struct bit_fields {
    u64 from : 11, to : 26, weight : 27;
  };
  guess_trial(8, as_it_is)
      .expect_sorts(by([](const char* record) {
                      const auto fields = load<bit_fields>(record);
                      return std::pair<u64, u64>(+fields.from, +fields.to);
                    }),
                    "vector");
  // With few letters, every byte of the key matters.
  guess_trial(100,
              [](char* record, std::size_t) {
                for (char& letter : std::span(record + 7, 10))
                  letter = (letter & 1) != 0 ? 'a' : '\xe9';
              })
      .expect_sorts([](const char* a, const char* b) { return std::memcmp(a + 7, b + 7, 10) < 0; },
                    "vector");
}

TEST(Guess, KeepsManyTiesInOrder) {
  for (const std::size_t size : {8U, 16U, 100U})
    guess_trial(size, first_below(20)).expect_sorts(by(first_of), "vector");
}

TEST(Guess, CanBeTurnedOff) {
  guess_trial edges(8, as_it_is);
  edges.runner.settings.guess_keys = false;
  edges.runner.settings.memory = 4 * detail::mib; // Enough for the quicksorts to race.
  edges.expect_sorts(by(edge_of), "comparator");
}

TEST(Guess, FallsBackOnAQuicksortWithBranchesThatTakesAnyInput) {
  for (const char* distribution : distributions) {
    for (const std::size_t count : {17U, 127U, 128U, 20'000U}) {
      std::vector<u64> keys = make_keys(distribution, count);
      const std::vector<u64> expected = stably_sorted(keys);
      std::size_t calls = 0;
      bool sound = true;
      auto less = [&](u64 a, u64 b) { return ++calls, sound ? a < b : calls % 5 != 0; };
      detail::quick_sort<detail::branches::taken>(keys.begin(), keys.end(), less);
      EXPECT_TRUE(same_values(keys, expected)) << distribution;
      EXPECT_LT(calls, 2 * count * std::bit_width(count)) << distribution;
      sound = false;
      detail::quick_sort<detail::branches::taken>(keys.begin(), keys.end(), less);
      EXPECT_TRUE(same_values(stably_sorted(keys), expected)) << distribution;
    }
  }
}

TEST(Guess, GivesUpOnAHash) {
  guess_trial(8, as_it_is)
      .expect_sorts(by([](const char* record) { return detail::scramble(load<u64>(record)); }),
                    "comparator");
}

TEST(Guess, IsWrongForOneRecordInAMillion) {
  guess_trial trial(
      8, [](char* record, std::size_t index) { store(record + 4, static_cast<u32>(index)); },
      8'100'000);
  trial.runner.settings.memory = 6 * detail::mib;
  trial.expect_sorts(by([](const char* record) {
                       return first_of(record + 4) == 654'321 ? ~first_of(record)
                                                              : first_of(record);
                     }),
                     "vector");
}

TEST(Guess, IsFinerThanTheComparator) {
  for (const u32 unit : {2U, 10U, 1024U, 3000U}) {
    SCOPED_TRACE(unit);
    guess_trial(8, first_below(1'000'000)).expect_sorts(by([unit](const char* record) {
      return first_of(record) / unit;
    }));
  }
}

TEST(Guess, IsCoarserThanTheComparator) {
  for (const u32 num_keys : {2U, 300U, 1'000'000U}) {
    SCOPED_TRACE(num_keys);
    guess_trial(16, first_below(num_keys)).expect_sorts(by([](const char* record) {
      return std::pair(first_of(record), first_of(record + 4) % 7);
    }));
  }
}

TEST(Guess, ShowsTheComparatorOnlyRealRecords) {
  // The table ascends but for two entries, so the pointers nearly are the key.
  std::vector<u32> table(50'000);
  std::iota(table.begin(), table.end(), 0);
  std::swap(table[100], table[40'000]);
  guess_trial trial(16, [&](char* record, std::size_t) {
    store(record, &table[load<u64>(record) % table.size()]);
  });
  std::unordered_set<std::string_view> real;
  for (std::size_t at = 0; at < trial.input.size(); at += 16) real.emplace(&trial.input[at], 16);
  std::atomic<bool> invented = false;
  trial.expect_sorts(by([&](const char* record) {
    if (real.contains({record, 16})) return *load<const u32*>(record);
    invented = true;
    return 0U;
  }));
  EXPECT_FALSE(invented);
}

TEST(Guess, IsMisledByPaddingThatFollowsTheKey) {
  guess_trial(8, [](char* record, std::size_t index) {
    const u32 key = first_of(record) % 100'000;
    store(record + 4, key);
    store(record, index % 5000 == 4999 ? 0 : key * 8 + static_cast<u32>(index / 40'000));
  }).expect_sorts(by([](const char* record) { return first_of(record + 4); }));
}

TEST(Guess, MeetsNansAndBothZeros) {
  const std::array odd{0.0F, -0.0F, NAN, -NAN, HUGE_VALF, -HUGE_VALF};
  for (const u32 rarity : {10U, 20'000U}) {
    guess_trial trial(8, [&](char* record, std::size_t) {
      const u32 draw = first_of(record) % rarity;
      store(record, draw < odd.size() ? odd.at(draw) : static_cast<float>(load<int>(record)));
    });
    trial.expect_sorts(by([](const char* record) {
      const auto number = load<float>(record);
      return std::isnan(number) ? std::pair(1, 0.0F) : std::pair(0, number);
    }));
    for (const bool stable : {false, true})
      trial.expect_same_records(trial.sort(by(load<float>), stable));
  }
}

TEST(Guess, FollowsAChangeHalfwayThroughTheInput) {
  guess_trial trial(
      16, [](char* record, std::size_t index) { record[0] = index < 100'000 ? 'b' : 'a'; },
      3'200'000);
  trial.expect_sorts(by([](const char* record) {
    return std::pair(record[0], record[0] == 'a' ? first_of(record + 4) : ~first_of(record + 8));
  }));
}

TEST(Guess, LosesNoRecordWithoutAStrictWeakOrder) {
  std::atomic<u64> calls = 0;
  const std::array<byte_order, 3> orders{
      [](const char* a, const char* b) { return first_of(a) <= first_of(b); },
      [](const char* a, const char* b) { return first_of(a) < first_of(b) || a[4] == b[5]; },
      // It is sound until the guess has been made.
      [&](const char* a, const char* b) {
        return ++calls < 20'000 ? first_of(a) < first_of(b) : detail::scramble(calls) % 2 == 0;
      }};
  for (const std::size_t size : {8U, 100U}) {
    guess_trial trial(size, first_below(5000), 800'000);
    for (std::size_t i = 0; i < 2 * orders.size(); ++i, calls = 0)
      trial.expect_same_records(trial.sort(orders.at(i / 2), i % 2 == 0));
  }
}

} // namespace
} // namespace squaresort::test
