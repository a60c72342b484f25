#include "formats/arrow/byte_escapes.hpp"
#include "support/data.hpp"
#include "support/files.hpp"
#include "support/watched_calls.hpp"

#include <squaresort/string_sorter.hpp>

namespace squaresort::test {
namespace {

using string_pairs = std::vector<std::pair<std::string, std::string>>;

/// Mostly of the bytes that need an escape or lie beside one.
std::string awkward_bytes(std::mt19937_64& random, std::size_t most_bytes) {
  constexpr std::string_view alphabet("\0\1\2\3\4\5\6a\x7f\x80\xf5\xf6\xf7\xff", 14);
  std::string bytes(random() % (most_bytes + 1), 'x');
  const std::uint64_t rarity = 1 + random() % 20;
  for (char& each : bytes) {
    if (random() % rarity == 0) each = alphabet[random() % alphabet.size()];
  }
  return bytes;
}

class StringSorter : public testing::Test {
protected:
  static string_pairs make_pairs(std::size_t count, std::size_t key_bytes,
                                 std::size_t value_bytes) {
    std::mt19937_64 random(count + key_bytes);
    string_pairs pairs(count);
    for (auto& [key, value] : pairs) {
      key = awkward_bytes(random, key_bytes);
      value = awkward_bytes(random, value_bytes);
    }
    return pairs;
  }

  static void push_all(string_sorter& to, const string_pairs& pairs) {
    for (const auto& [key, value] : pairs) to.push(key, value);
  }

  static string_pairs rest_of(string_sorter& from) {
    string_pairs pairs;
    for (; !from.empty(); ++from) pairs.emplace_back(from.key(), from.value());
    return pairs;
  }

  /// `std::string` compares its bytes as unsigned.
  static string_pairs by_key(string_pairs pairs) {
    std::ranges::stable_sort(pairs, {}, &string_pairs::value_type::first);
    return pairs;
  }

  temp_folder folder;
  options settings{.memory = detail::mib, .threads = 3, .disks = {folder.path()}};
};

TEST_F(StringSorter, OrdersAnyBytesStablyAgainAndAgain) {
  struct sizes {
    std::size_t count, key_bytes, value_bytes;
  };
  string_sorter strings(settings);
  for (const sizes each :
       {sizes{0, 0, 0}, sizes{1, 0, 0}, sizes{5000, 0, 0}, sizes{300, 20, 40}, sizes{4000, 40, 40},
        sizes{400'000, 2, 1}, sizes{600, 7000, 7000}, sizes{150'000, 24, 90}}) {
    const string_pairs pairs = make_pairs(each.count, each.key_bytes, each.value_bytes);
    strings.clear();
    push_all(strings, pairs);
    EXPECT_EQ(strings.size(), each.count);
    strings.sort();
    for (std::size_t i = 0; i < each.count / 2; ++i) ++strings;
    EXPECT_EQ(strings.size(), each.count - each.count / 2);
    strings.rewind();
    ASSERT_TRUE(rest_of(strings) == by_key(pairs)) << each.count;
    EXPECT_EQ(strings.report().records, each.count);
    EXPECT_THROW(strings.key(), usage_error);
    EXPECT_THROW(++strings, usage_error);
    EXPECT_THROW(strings.push("a", "b"), usage_error);
  }
  EXPECT_GE(strings.report().levels, 2U);
  EXPECT_THAT(folder.files(), testing::IsEmpty());
}

TEST_F(StringSorter, MovesNothingInMemoryAndTheDataTwiceAtOneLevel) {
  settings.memory = 8 * detail::mib;
  for (const std::size_t count : {20'000U, 200'000U}) {
    const string_pairs pairs = make_pairs(count, 30, 170);
    string_sorter strings(settings);
    push_all(strings, pairs);
    strings.sort();
    EXPECT_TRUE(rest_of(strings) == by_key(pairs));
    const report done = strings.report();
    EXPECT_EQ(done.levels, count == 20'000 ? 0U : 1U);
    EXPECT_LE(done.bytes_read + done.bytes_written, done.levels * done.input_bytes * 21 / 10);
  }
}

TEST_F(StringSorter, TakesRecordsUpToItsLimitAndNamesTheBudgetBeyond) {
  const std::size_t limit = settings.memory / 32 - 2;
  string_pairs pairs;
  for (std::size_t i = 0; i < 100; ++i) {
    std::string key = std::string(i * 300, 'k') + static_cast<char>('a' + i * 7 % 26);
    pairs.emplace_back(key, std::string(limit - key.size(), static_cast<char>(i)));
  }
  string_sorter strings(settings);
  push_all(strings, pairs);
  strings.sort();
  EXPECT_TRUE(rest_of(strings) == by_key(pairs));

  strings.clear();
  EXPECT_THAT([&] { strings.push("k", std::string(limit, 'v')); },
              testing::ThrowsMessage<usage_error>(testing::HasSubstr("budget of 2MiB")));
  EXPECT_THROW(strings.sort(), usage_error);
  EXPECT_THROW(string_sorter(options{.memory = 1000}), usage_error);
}

TEST_F(StringSorter, GivesNoPartialResultAfterAFailure) {
  const string_pairs pairs = make_pairs(50'000, 20, 100);
  for (const auto victim : {watched_calls::kind::write, watched_calls::kind::read}) {
    const watched_calls failing(
        settings, [&](const watched_calls::call& call) { return call.what == victim ? EIO : 0; });
    string_sorter strings(settings);
    EXPECT_THROW((push_all(strings, pairs), strings.sort(), rest_of(strings)), io_error);
    EXPECT_THROW(strings.sort(), usage_error);
    EXPECT_THROW(strings.value(), usage_error);
    strings.clear();
    strings.push("key", "value");
    strings.sort();
    EXPECT_EQ(strings.value(), "value");
  }
}

TEST_F(StringSorter, HeedsItsCallbackAndAStopRequest) {
  const string_pairs pairs = make_pairs(50'000, 20, 100);
  settings.progress = [](const progress& now) {
    if (now.bytes_done > 0) throw std::range_error("mine");
  };
  string_sorter throwing(settings);
  EXPECT_THROW(push_all(throwing, pairs), std::range_error);

  std::stop_source stop;
  settings.stop_token = stop.get_token();
  settings.progress = [&](const progress& now) {
    if (now.phase == "buckets") stop.request_stop();
  };
  string_sorter stopping(settings);
  push_all(stopping, pairs);
  EXPECT_THROW((stopping.sort(), rest_of(stopping)), cancelled);
}

TEST(ByteEscapes, StayWithinTheirStatedRoom) {
  using escapes = detail::payload_escapes;
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 20'000; ++trial) {
    const std::string bytes = awkward_bytes(random, 70);
    std::string escaped(escapes::size(bytes) + 32, '\0');
    const char* const end = escapes::put(escaped.data(), bytes);
    ASSERT_EQ(end, escaped.data() + escapes::size(bytes));
    ASSERT_EQ(escaped.substr(escaped.find('\0')), std::string(32, '\0'));

    std::string plain(bytes.size() + escapes::slack_bytes, '\0');
    const char* in = escaped.data();
    ASSERT_EQ(std::string(plain.data(), escapes::take(in, end + 1, plain.data())), bytes);
    ASSERT_EQ(in, end + 1);
  }
}

} // namespace
} // namespace squaresort::test
