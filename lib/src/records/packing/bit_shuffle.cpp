#include "records/packing/bit_shuffle.hpp"

#include <array>
#include <bit>
#include <cstring>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "records/packing/bit_shuffle.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace squaresort::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// For a whole number of vectors.
template <class U, bool ToNumbers, class Tag>
HWY_NOINLINE void shuffle_vectors(Tag tag, const bit_shuffle& shuffle, const char* from,
                                  std::size_t count, char* to) {
  const auto flips = hn::Set(tag, static_cast<U>(shuffle.flips));
  const auto float_bits = hn::Set(tag, static_cast<U>(shuffle.float_bits));
  const auto sign = hn::Set(tag, static_cast<U>(U{1} << std::bit_width(shuffle.float_bits)));
  const std::span moves = shuffle.moves;
  for (std::size_t at = 0; at < count * sizeof(U); at += hn::Lanes(tag) * sizeof(U)) {
    auto given = hn::LoadU(tag, reinterpret_cast<const U*>(from + at));
    if constexpr (ToNumbers) {
      __builtin_prefetch(from + at + 2048); // Slices are too short for the CPU to see them coming.
      const auto if_negative = hn::IfThenElseZero(hn::TestBit(given, sign), float_bits);
      given = hn::Xor(hn::Xor(given, flips), if_negative);
    }
    auto moved = hn::Zero(tag);
    for (const bit_move& move : moves) {
      const auto down = static_cast<int>(ToNumbers ? move.down : move.up);
      const auto up = static_cast<int>(ToNumbers ? move.up : move.down);
      const auto bits =
          hn::And(hn::ShiftRightSame(given, down), hn::Set(tag, static_cast<U>(move.mask)));
      moved = hn::Or(moved, hn::ShiftLeftSame(bits, up));
    }
    if constexpr (!ToNumbers) {
      moved = hn::Xor(moved, flips);
      moved = hn::Xor(moved, hn::IfThenElseZero(hn::TestBit(moved, sign), float_bits));
    }
    hn::StoreU(moved, tag, reinterpret_cast<U*>(to + at));
  }
}

template <class U, bool ToNumbers>
void shuffle_all(const bit_shuffle& shuffle, const char* from, std::size_t count, char* to) {
  std::array<U, 64 / sizeof(U)> rest{};
  const hn::CappedTag<U, rest.size()> tag;
  const std::size_t whole = count - count % rest.size();
  shuffle_vectors<U, ToNumbers>(tag, shuffle, from, whole, to);
  if (whole == count) return;
  char* const padded = reinterpret_cast<char*>(rest.data());
  std::memcpy(padded, from + whole * sizeof(U), (count - whole) * sizeof(U));
  shuffle_vectors<U, ToNumbers>(tag, shuffle, padded, rest.size(), padded);
  std::memcpy(to + whole * sizeof(U), padded, (count - whole) * sizeof(U));
}

// Highway exports no templates.
constexpr auto& numbers_32 = shuffle_all<std::uint32_t, true>;
constexpr auto& numbers_64 = shuffle_all<std::uint64_t, true>;
constexpr auto& words_32 = shuffle_all<std::uint32_t, false>;
constexpr auto& words_64 = shuffle_all<std::uint64_t, false>;

} // namespace squaresort::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace squaresort::detail {

HWY_EXPORT(numbers_32);
HWY_EXPORT(numbers_64);
HWY_EXPORT(words_32);
HWY_EXPORT(words_64);

void to_numbers(const bit_shuffle& shuffle, const char* words, std::span<std::uint32_t> numbers) {
  HWY_DYNAMIC_DISPATCH(numbers_32)(shuffle, words, numbers.size(),
                                   reinterpret_cast<char*>(numbers.data()));
}
void to_numbers(const bit_shuffle& shuffle, const char* words, std::span<std::uint64_t> numbers) {
  HWY_DYNAMIC_DISPATCH(numbers_64)(shuffle, words, numbers.size(),
                                   reinterpret_cast<char*>(numbers.data()));
}

void to_words(const bit_shuffle& shuffle, std::span<std::uint32_t> numbers) {
  char* const bytes = reinterpret_cast<char*>(numbers.data());
  HWY_DYNAMIC_DISPATCH(words_32)(shuffle, bytes, numbers.size(), bytes);
}
void to_words(const bit_shuffle& shuffle, std::span<std::uint64_t> numbers) {
  char* const bytes = reinterpret_cast<char*>(numbers.data());
  HWY_DYNAMIC_DISPATCH(words_64)(shuffle, bytes, numbers.size(), bytes);
}

} // namespace squaresort::detail
#endif
