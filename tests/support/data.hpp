#pragma once

#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <numeric>
#include <random>
#include <string>
#include <vector>

namespace squaresort::test {

inline constexpr std::array distributions{"uniform",  "permutation", "binary",
                                          "range-n",  "range-sqrt",  "sorted",
                                          "reversed", "equal",       "zipf"};

/// Keys made without the product's generator.
inline std::vector<std::uint64_t> make_keys(std::string_view distribution, std::size_t count,
                                            std::uint64_t seed = 1) {
  std::mt19937_64 random(seed);
  std::vector<std::uint64_t> keys(count);
  std::iota(keys.begin(), keys.end(), 1);
  const auto fill = [&](auto draw) { std::ranges::generate(keys, draw); };
  const auto n = static_cast<double>(count);
  if (distribution == "uniform") fill(std::ref(random));
  if (distribution == "permutation") std::ranges::shuffle(keys, random);
  if (distribution == "binary") fill([&] { return random() % 2; });
  if (distribution == "range-n") fill([&] { return random() % count; });
  if (distribution == "range-sqrt")
    fill([&] { return random() % static_cast<std::uint64_t>(std::sqrt(n) + 1); });
  if (distribution == "reversed") std::ranges::reverse(keys);
  if (distribution == "equal") fill([] { return 7; });
  if (distribution == "zipf")
    fill([&] {
      return static_cast<std::uint64_t>(std::pow(n, std::uniform_real_distribution()(random)));
    });
  return keys;
}

inline std::string random_bytes(std::size_t size, std::uint64_t seed) {
  const std::vector<std::uint64_t> words = make_keys("uniform", size / 8 + 1, seed);
  return {reinterpret_cast<const char*>(words.data()), size};
}

template <class T> std::string to_bytes(const std::vector<T>& values) {
  return values.empty()
             ? std::string()
             : std::string(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(T));
}

template <class T> std::vector<T> from_bytes(std::string_view bytes) {
  std::vector<T> values(bytes.size() / sizeof(T));
  if (!values.empty())
    std::memcpy(static_cast<void*>(values.data()), bytes.data(), values.size() * sizeof(T));
  return values;
}

/// The oracle. Being equal to its result means both the right order and the same records.
template <class T, class Less = std::less<>>
std::vector<T> stably_sorted(std::vector<T> values, Less less = {}) {
  std::stable_sort(values.begin(), values.end(), less);
  return values;
}

/// Compares long data without printing it.
inline testing::AssertionResult same_bytes(std::string_view actual, std::string_view expected) {
  if (actual == expected) return testing::AssertionSuccess();
  const auto at =
      static_cast<std::size_t>(std::ranges::mismatch(actual, expected).in1 - actual.begin());
  return testing::AssertionFailure()
         << actual.size() << " bytes against " << expected.size() << " differ at " << at << ": "
         << testing::PrintToString(actual.substr(at, 60)) << " for "
         << testing::PrintToString(expected.substr(at, 60));
}

template <class T>
testing::AssertionResult same_values(const std::vector<T>& actual, const std::vector<T>& expected) {
  return same_bytes(to_bytes(actual), to_bytes(expected));
}

/// A key, and the record's place in the input spread over the rest.
template <std::size_t Size> struct tagged {
  std::uint32_t key;
  std::array<std::uint32_t, Size / 4 - 1> tag;

  auto operator<=>(const tagged&) const = default;
};

inline constexpr auto by_key = [](const auto& a, const auto& b) { return a.key < b.key; };

template <std::size_t Size>
std::vector<tagged<Size>> make_tagged(std::string_view distribution, std::size_t count) {
  std::vector<tagged<Size>> records;
  for (const std::uint64_t key : make_keys(distribution, count)) {
    records.push_back({static_cast<std::uint32_t>(key), {}});
    records.back().tag.fill(static_cast<std::uint32_t>(records.size()) * 2654435761U);
  }
  return records;
}

} // namespace squaresort::test
