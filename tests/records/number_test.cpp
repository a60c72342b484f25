#include "records/fixed/number_order.hpp"
#include "records/packing/delta_packing.hpp"
#include "support/data.hpp"
#include "support/engine_runner.hpp"
#include "support/instruction_sets.hpp"

namespace squaresort::test {
namespace {

using namespace detail;

template <class T> std::vector<T> awkward_numbers(std::size_t count) {
  using limits = std::numeric_limits<T>;
  std::vector<T> special{limits::lowest(), limits::max(), limits::min(), T{0}, T{1}};
  if constexpr (std::floating_point<T>) {
    special.insert(special.end(),
                   {-T{0}, limits::infinity(), -limits::infinity(), limits::quiet_NaN(),
                    -limits::quiet_NaN(), limits::denorm_min()});
  }
  std::vector<T> values = from_bytes<T>(random_bytes(count * sizeof(T), count));
  for (std::size_t i = 0; i < count; i += 3) values[i] = special[i / 3 % special.size()];
  return values;
}

/// The order of the manual, written without the product's bit tricks.
template <class T> bool before(T a, T b) {
  if constexpr (std::floating_point<T>) {
    if (std::isnan(a) || std::isnan(b)) return !std::isnan(a);
    if (a == b) return std::signbit(a) && !std::signbit(b);
  }
  return a < b;
}

template <class T> std::string swapped(std::string bytes, bool wanted) {
  for (std::size_t at = 0; wanted && at < bytes.size(); at += sizeof(T))
    std::reverse(&bytes[at], &bytes[at] + sizeof(T));
  return bytes;
}

template <class T> void expect_sorts(std::size_t count, bool big_endian, bool descending) {
  using bits = std::array<char, sizeof(T)>;
  const std::string input = to_bytes(awkward_numbers<T>(count));
  number_type type = number_type_of<T>;
  type.big_endian = big_endian;
  const std::string output = swapped<T>(
      engine_runner().sort(*make_number_order(type, descending), swapped<T>(input, big_endian)),
      big_endian);
  std::vector<T> values = from_bytes<T>(output);
  if (descending) std::ranges::reverse(values);
  EXPECT_TRUE(std::ranges::is_sorted(values, before<T>));
  const auto multiset = [](const std::string& bytes) {
    return with_unsigned(sizeof(bits),
                         [&]<class U>(U) { return to_bytes(stably_sorted(from_bytes<U>(bytes))); });
  };
  EXPECT_TRUE(same_bytes(multiset(output), multiset(input)));
}

template <class T> class Numbers : public testing::Test {};
using number_types =
    testing::Types<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t, std::int8_t,
                   std::int16_t, std::int32_t, std::int64_t, float, double>;
TYPED_TEST_SUITE(Numbers, number_types, );

TYPED_TEST(Numbers, ExtremesSurviveTheExternalPath) {
  for (const bool flipped : {false, true})
    expect_sorts<TypeParam>(900 * kib / sizeof(TypeParam), flipped, flipped);
}

TYPED_TEST(Numbers, EveryInstructionSet) {
  on_every_instruction_set([] {
    for (const std::size_t count : {1U, 17U, 200U, 1025U, 40'000U})
      expect_sorts<TypeParam>(count, count % 2 == 0, count % 5 == 0);
  });
}

void expect_every_width_comes_back() {
  for (unsigned bits = 0; bits <= 64; ++bits) {
    for (const std::size_t count : {1024U, 1500U}) {
      // The first group's differences have this width, and the others are zero.
      std::vector<std::uint64_t> values = make_keys("uniform", count, bits);
      for (std::size_t i = 0; i < count; ++i)
        values[i] =
            (i < 512 && bits > 0 ? values[i] >> (64 - bits) : 0) + (i < 8 ? 0 : values[i - 8]);
      const std::string previous(8, '\0');
      const std::string raw = to_bytes(values);
      std::string packed(raw.size(), '\0');
      EXPECT_EQ(pack_deltas(previous, raw, packed.data()), 2 + 64 * bits + count % 512 * 8);
      std::string back(raw.size(), '\1');
      unpack_deltas(previous, packed.data(), back);
      EXPECT_TRUE(same_bytes(back, raw)) << bits;
    }
  }
}

TEST(DeltaPacking, EveryWidthComesBack) { on_every_instruction_set(expect_every_width_comes_back); }

} // namespace
} // namespace squaresort::test
