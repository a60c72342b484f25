#include "support/byte_marks.hpp"

#include <algorithm>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "support/byte_marks.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace squaresort::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// Returns how many whole words it has made.
std::size_t mark_whole_words(const char* text, std::size_t num_bytes, char wanted,
                             std::uint64_t* marks) {
  const hn::CappedTag<std::uint8_t, 64> tag;
  const std::size_t lanes = hn::Lanes(tag);
  if (lanes < 8) return 0;
  const auto sought = hn::Set(tag, static_cast<std::uint8_t>(wanted));
  const auto* const bytes = reinterpret_cast<const std::uint8_t*>(text);
  auto* const bits = reinterpret_cast<std::uint8_t*>(marks);
  for (std::size_t word = 0; word < num_bytes / 64; ++word) {
    __builtin_prefetch(bytes + 64 * word + 2048); // The CPU's own stops at each page.
    for (std::size_t at = 64 * word; at < 64 * word + 64; at += lanes)
      hn::StoreMaskBits(tag, hn::Eq(hn::LoadU(tag, bytes + at), sought), bits + at / 8);
  }
  return num_bytes / 64;
}

std::uint64_t count_equal_bytes(const char* text, std::size_t num_bytes, char wanted) {
  const hn::ScalableTag<std::uint8_t> tag;
  const auto sought = hn::Set(tag, static_cast<std::uint8_t>(wanted));
  const auto* const bytes = reinterpret_cast<const std::uint8_t*>(text);
  std::uint64_t count = 0;
  std::size_t at = 0;
  for (; at + hn::Lanes(tag) <= num_bytes; at += hn::Lanes(tag)) {
    __builtin_prefetch(bytes + at + 2048);
    count += hn::CountTrue(tag, hn::Eq(hn::LoadU(tag, bytes + at), sought));
  }
  for (; at < num_bytes; ++at) count += text[at] == wanted ? 1 : 0;
  return count;
}

/// It is here for the CPU's instruction that counts bits.
bool count_marks_alike(const std::uint64_t* marks, const std::uint64_t* ends, std::size_t num_bits,
                       std::size_t count) {
  std::size_t differs = 0;
  std::size_t before = 0; // Since the last end.
  for (std::size_t word = 0; 64 * word < num_bits; ++word) {
    const std::size_t beyond = 64 * word + 64 - std::min(num_bits, 64 * word + 64);
    for (std::uint64_t left = ends[word] << beyond >> beyond; left != 0; left &= left - 1) {
      differs |= (before + hwy::PopCount(marks[word] & (left ^ (left - 1)))) ^ count;
      before -= count;
    }
    before += hwy::PopCount(marks[word]);
  }
  return differs == 0;
}

} // namespace squaresort::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace squaresort::detail {

HWY_EXPORT(mark_whole_words);
HWY_EXPORT(count_equal_bytes);
HWY_EXPORT(count_marks_alike);

bool has_marks_alike(const std::uint64_t* marks, const std::uint64_t* ends, std::size_t num_bits,
                     std::size_t count) {
  return HWY_DYNAMIC_DISPATCH(count_marks_alike)(marks, ends, num_bits, count);
}

std::uint64_t count_bytes(std::string_view text, char wanted) {
  return HWY_DYNAMIC_DISPATCH(count_equal_bytes)(text.data(), text.size(), wanted);
}

void mark_bytes(std::string_view text, char wanted, std::uint64_t* marks) {
  const std::size_t done =
      HWY_DYNAMIC_DISPATCH(mark_whole_words)(text.data(), text.size(), wanted, marks);
  for (std::size_t at = 64 * done; at < text.size(); ++at) {
    if (at % 64 == 0) marks[at / 64] = 0;
    marks[at / 64] |= std::uint64_t{text[at] == wanted} << at % 64;
  }
}

} // namespace squaresort::detail
#endif
