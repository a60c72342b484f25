#include "records/fixed/field_order.hpp"
#include "support/data.hpp"
#include "support/engine_runner.hpp"

#include <squaresort/error.hpp>

namespace squaresort::test {
namespace {

using namespace detail;
using testing::HasSubstr;
using testing::ThrowsMessage;

/// A key as the manual describes it, compared by way of C++'s own types.
struct model_key {
  std::string type;
  std::size_t offset;
  std::size_t size;
  bool descending;

  template <class T> static int compare_as(std::string_view a, std::string_view b) {
    const T x = load<T>(a.data());
    const T y = load<T>(b.data());
    if constexpr (std::floating_point<T>) {
      if (std::isnan(x) || std::isnan(y)) return int{std::isnan(x)} - int{std::isnan(y)};
      if (x == y) return int{std::signbit(y)} - int{std::signbit(x)};
    }
    return int{x > y} - int{x < y};
  }

  [[nodiscard]] int compare(std::string_view first, std::string_view second) const {
    if (descending) std::swap(first, second);
    std::string a(first.substr(offset, size));
    std::string b(second.substr(offset, size));
    if (type.starts_with("bytes")) return a.compare(b);
    if (type.ends_with("be")) {
      std::ranges::reverse(a);
      std::ranges::reverse(b);
    }
    if (type[0] == 'f') return size == 4 ? compare_as<float>(a, b) : compare_as<double>(a, b);
    const char fill_a = type[0] == 'i' && (a.back() & 0x80) != 0 ? '\xff' : '\0';
    const char fill_b = type[0] == 'i' && (b.back() & 0x80) != 0 ? '\xff' : '\0';
    a.resize(8, fill_a);
    b.resize(8, fill_b);
    return type[0] == 'i' ? compare_as<std::int64_t>(a, b) : compare_as<std::uint64_t>(a, b);
  }
};

model_key random_key(std::mt19937_64& random, std::size_t record_bytes) {
  const char letter = "uifb"[random() % 4];
  std::size_t size = std::size_t{1} << (letter == 'f' ? 2 + random() % 2 : random() % 4);
  std::string type = letter + std::to_string(8 * size) + (random() % 2 == 0 ? "be" : "");
  if (letter == 'b' || size > record_bytes) {
    size = 1 + random() % record_bytes;
    type = "bytes" + std::to_string(size);
  }
  return {type, random() % (record_bytes - size + 1), size, random() % 3 == 0};
}

TEST(Fields, RandomKeysAgreeWithTheModel) {
  std::mt19937_64 random(11);
  for (const std::size_t record_bytes :
       {3U, 7U, 12U, 16U, 24U, 33U, 100U, 100U, 257U, 1000U, 4097U, 9000U, 20U, 40U, 64U}) {
    std::vector<model_key> model(1 + random() % 3);
    std::vector<key_field> keys;
    for (model_key& key : model) {
      key = random_key(random, record_bytes);
      keys.push_back(parse_key_field(std::to_string(key.offset) + ":" + key.type +
                                         (key.descending ? ":desc" : ""),
                                     record_bytes));
    }
    // Few different bytes make for ties, long shared prefixes, NaNs and both zeros.
    std::string input(round_down(record_bytes < 10 ? 800 * kib : 2 * mib, record_bytes), '\0');
    const std::size_t rarity = 1 + random() % record_bytes;
    for (char& c : input) c = random() % rarity == 0 ? "\x00\x01\x7f\x80\xff"[random() % 5] : '\0';

    std::vector<std::string_view> records;
    for (std::size_t at = 0; at < input.size(); at += record_bytes)
      records.push_back(std::string_view(input).substr(at, record_bytes));
    const auto less = [&](std::string_view a, std::string_view b) {
      for (const model_key& key : model) {
        if (const int order = key.compare(a, b)) return order < 0;
      }
      return false;
    };
    engine_runner engine;
    engine.unique = random() % 3 == 0;
    engine.settings.shape = random() % 4 == 0 ? shape::square : shape::fitted;
    std::string expected;
    for (const std::string_view record : stably_sorted(records, less)) {
      if (!engine.unique || expected.empty() ||
          less(std::string_view(expected).substr(expected.size() - record_bytes), record))
        expected += record;
    }
    EXPECT_TRUE(same_bytes(engine.sort(*make_field_order(record_bytes, keys), input), expected))
        << record_bytes;
    EXPECT_GE(engine.figures.levels, 1U);
  }
}

TEST(Fields, BadKeysAreRefused) {
  EXPECT_THAT([] { parse_key_field("9:u64", 16); },
              ThrowsMessage<usage_error>(HasSubstr("ends at byte 17, outside the record of 16")));
  for (const char* text : {"", "0", "0:", ":u8", "-1:u8", "0:u7", "0:f16", "0:bytes", "0:bytes0",
                           "0:u8:up", "0:u8:desc:x", "99999999999999999999:u8"}) {
    EXPECT_THROW(parse_key_field(text, 16), usage_error) << text;
  }
}

} // namespace
} // namespace squaresort::test
