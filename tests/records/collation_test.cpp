#include "records/collation/collated_keys.hpp"
#include "records/collation/fingerprint.hpp"
#include "records/collation/mending_sort.hpp"
#include "records/keys/key_bytes.hpp"
#include "support/engine_runner.hpp"

#include <squaresort/error.hpp>

#include <gmock/gmock.h>

#include <numeric>
#include <random>

namespace squaresort::test {
namespace {

using namespace detail;

class Collation : public testing::Test {
protected:
  /// Null if localedef cannot make it.
  std::shared_ptr<const collation> make(const std::string& source, const std::string& charset,
                                        const std::string& name = "made") {
    if (std::system(
            ("localedef -i " + source + " -f " + charset + " '" + folder_ / name + "'").c_str()) !=
        0)
      return nullptr;
    ::setenv("LOCPATH", folder_.path().c_str(), 1);
    auto made = std::make_shared<collation>(named_locale(name), collation::ties::equal);
    ::unsetenv("LOCPATH");
    return made;
  }

  std::string awkward_text() {
    static constexpr std::array<std::string_view, 22> parts{
        "a",        "A",
        "\xc3\xa1", "c",
        "h",        "ch",
        "l",        "\xc2\xb7",
        "0",        "0",
        "1",        ".",
        " ",        "\xd0\xb8",
        "\xcc\x86", "\xc3\x9f",
        "ss",       "\xff",
        "\xc3",     "\3",
        {"\0", 1},  "a long start that many share"};
    std::string text;
    for (auto count = random() % 5; count > 0; --count) text += parts[random() % parts.size()];
    return text;
  }

  /// The oracle.
  static int by_strcoll(const collation& rules, const std::string& a, const std::string& b) {
    if (const int sign = ::strcoll_l(a.c_str(), b.c_str(), rules.locale.handle()))
      return sign < 0 ? -1 : 1;
    const std::size_t x = a.find('\0') + 1;
    const std::size_t y = b.find('\0') + 1;
    return x == 0 || y == 0 ? (x != 0 ? 1 : 0) - (y != 0 ? 1 : 0)
                            : by_strcoll(rules, a.substr(x), b.substr(y));
  }

  std::mt19937_64 random{1};

private:
  temp_folder folder_;
};

TEST_F(Collation, TheTableHasTheWeightsOfStrxfrmAndACutChangesNoComparison) {
  const auto czech = make("cs_CZ", "UTF-8");
  if (!czech) GTEST_SKIP() << "localedef cannot make the locale";
  ASSERT_TRUE(czech->elements.is_understood());
  std::size_t count = 0;
  std::string room;
  czech->elements.for_each([&](std::string_view text, element_table::element each) {
    const std::string_view key = czech->transform(text, room);
    ASSERT_EQ(key.substr(0, key.find('\1')), czech->elements.weights(each, 0)) << text;
    ++count;
  });
  EXPECT_GT(count, 10'000U);
  EXPECT_FALSE(czech->begins_element('h'));
  EXPECT_TRUE(czech->begins_element('c'));

  for (int trial = 0; trial < 200'000; ++trial) {
    const std::string start = awkward_text();
    const std::string a = start + awkward_text();
    const std::string b = start + awkward_text();
    ASSERT_EQ(std::clamp(czech->compare(a, b, trial % 2 == 0), -1, 1), by_strcoll(*czech, a, b))
        << a << " and " << b;
  }
}

TEST_F(Collation, KeysAmongOthersSortAsStrcollSays) {
  const auto czech = make("cs_CZ", "UTF-8");
  if (!czech) GTEST_SKIP() << "localedef cannot make the locale";
  // A digit, a descending text that may be missing, a text, and a descending digit.
  struct row {
    std::string first;
    std::optional<std::string> falling;
    std::string rising;
    std::string last;
    std::string record{};
  };
  std::vector<row> rows;
  for (int i = 0; i < 30'000; ++i) {
    row& each = rows.emplace_back(row{std::to_string(random() % 2), awkward_text(), awkward_text(),
                                      std::to_string(random() % 3)});
    if (random() % 9 == 0) each.falling.reset();
    std::array<char, 2048> keys{};
    char* key = put_number(keys.data(), false, each.first, 0);
    char* out = key + 1;
    if (each.falling) reverse_key(key, out = put_collated_text(key, *each.falling));
    else *key = key_byte::missing;
    key = put_collated_text(out, each.rising);
    reverse_key(key, out = put_text(key, each.last));
    each.record = std::string(keys.data(), end_collated_keys(keys.data(), out)) +
                  key_byte::keys_end + std::to_string(i) + key_byte::record_end;
  }
  const auto joined = [&] {
    std::string all;
    for (const row& each : rows) all += each.record;
    return all;
  };
  for (const auto& rules :
       {czech, std::make_shared<const collation>(named_locale("C"), collation::ties::equal)}) {
    const auto is_less = [&](const row& a, const row& b) {
      if (a.first != b.first) return a.first < b.first;
      if (a.falling.has_value() != b.falling.has_value()) return a.falling.has_value();
      if (const int sign = by_strcoll(*rules, a.falling.value_or(""), b.falling.value_or("")))
        return sign > 0;
      if (const int sign = by_strcoll(*rules, a.rising, b.rising)) return sign < 0;
      return a.last > b.last;
    };
    std::ranges::shuffle(rows, random);
    const std::string input = joined();
    const auto order = make_collated_order(rules);
    engine_runner engine;
    std::ranges::stable_sort(rows, is_less);
    EXPECT_TRUE(engine.sort(*order, input) == joined());
    EXPECT_GE(engine.figures.levels, 1U);

    const std::vector<row> all = rows;
    rows.erase(std::unique(rows.begin(), rows.end(), std::not_fn(is_less)), rows.end());
    EXPECT_LT(rows.size(), all.size());
    engine_runner unique;
    unique.unique = true;
    EXPECT_TRUE(unique.sort(*order, input) == joined());
    rows = all;
  }
}

TEST_F(Collation, TheFingerprintFollowsTheOrderAndNotTheName) {
  const auto english = make("en_US", "ISO-8859-1", "one");
  const auto again = make("en_GB", "ISO-8859-1", "two");
  const auto swedish = make("sv_SE", "ISO-8859-1", "three");
  if (!english || !again || !swedish) GTEST_SKIP() << "localedef cannot make the locales";
  EXPECT_THAT(describe_collation(*english), testing::MatchesRegex(" --collation #[0-9]+"));
  EXPECT_EQ(describe_collation(*english), describe_collation(*again));
  EXPECT_NE(describe_collation(*english), describe_collation(*swedish));
  EXPECT_NE(describe_collation(*english), describe_collation(*english, "other months"));
  EXPECT_STREQ(std::setlocale(LC_ALL, nullptr), "C");
}

TEST_F(Collation, NoNameMakesItAskTheEnvironment) {
  EXPECT_TRUE(named_locale("").is_c_in(LC_COLLATE));
  EXPECT_THROW(named_locale("LC_CTYPE=C;LC_NUMERIC=C;LC_TIME=C;LC_COLLATE="), usage_error);
  EXPECT_THROW(named_locale("xx_XX"), usage_error);
}

TEST_F(Collation, MendingCostsLittleWhereLittleIsWrongAndSortsAnything) {
  using item = std::pair<std::uint64_t, std::size_t>; // A key, and where it began.
  constexpr std::size_t count = 10'000;
  const auto comparisons = [&](auto key_at) {
    std::vector<item> items;
    items.reserve(count);
    for (std::size_t i = 0; i < count; ++i) items.emplace_back(key_at(i), i);
    std::vector<item> expected = items;
    std::ranges::sort(expected);
    std::vector<item> spare(count / 2);
    std::size_t calls = 0;
    mending_sort(std::span(items), spare.data(), [&](const item& a, const item& b) {
      ++calls;
      return a.first < b.first;
    });
    EXPECT_EQ(items, expected);
    return calls;
  };
  EXPECT_EQ(comparisons([](std::size_t i) { return i; }), count - 1);
  EXPECT_LT(comparisons([](std::size_t i) { return i ^ 1U; }), 3 * count);
  EXPECT_LT(comparisons([&](std::size_t /*i*/) { return random() % 100; }), 20 * count);
}

} // namespace
} // namespace squaresort::test
