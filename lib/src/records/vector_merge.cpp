#include <squaresort/records/vector_merge.hpp>

#include <algorithm>
#include <array>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "records/vector_merge.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace squaresort::detail::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

/// One merge, worked from both ends, since each end is a chain of dependent loads.
template <class T> class two_ended_merge {
public:
  static constexpr std::size_t lanes =
      HWY_HAVE_SCALABLE ? 16 / sizeof(T) : HWY_MIN(HWY_LANES(T), 64 / sizeof(T));

  two_ended_merge(std::span<const T> left, std::span<const T> right, T* out)
      : a_(left.data()), a_end_(a_ + left.size()), b_(right.data()), b_end_(b_ + right.size()),
        out_(out), out_end_(out + left.size() + right.size()) {}

  [[nodiscard]] HWY_INLINE bool has_vectors() const {
    return static_cast<std::size_t>(std::min(a_end_ - a_, b_end_ - b_)) >= lanes;
  }

  /// Against one side's vector reversed, the lane-wise minima are the least keys of the two, and
  /// the comparison counts how many each side gave. Only that count delays the next step.
  HWY_INLINE void step() {
    const auto a_front = hn::LoadU(tag(), a_);
    const auto b_front = hn::Reverse(tag(), hn::LoadU(tag(), b_));
    const auto a_back = hn::LoadU(tag(), a_end_ - lanes);
    const auto b_back = hn::Reverse(tag(), hn::LoadU(tag(), b_end_ - lanes));
    const std::size_t least_from_b = hn::CountTrue(tag(), hn::Lt(b_front, a_front));
    const std::size_t most_from_a = hn::CountTrue(tag(), hn::Lt(b_back, a_back));
    a_ += lanes - least_from_b;
    b_ += least_from_b;
    a_end_ -= most_from_a;
    b_end_ -= lanes - most_from_a;
    out_end_ -= lanes;
    hn::StoreU(sort_bitonic<lanes / 2>(hn::Min(a_front, b_front)), tag(), out_);
    hn::StoreU(sort_bitonic<lanes / 2>(hn::Max(a_back, b_back)), tag(), out_end_);
    out_ += lanes;
  }

  HWY_INLINE void finish() {
    while (has_vectors()) step();
    if (a_end_ - a_ > b_end_ - b_) {
      std::swap(a_, b_);
      std::swap(a_end_, b_end_);
    }
    // Less than a vector is left of one side.
    for (; a_ != a_end_; ++a_) {
      while (b_ != b_end_ && *b_ < *a_) *out_++ = *b_++;
      *out_++ = *a_;
    }
    std::copy(b_, b_end_, out_);
  }

private:
  using tag = hn::CappedTag<T, lanes>;
  using index = std::make_signed_t<T>;

  template <std::size_t Distance>
  static constexpr auto partners = [] {
    std::array<index, lanes> table{};
    for (std::size_t i = 0; i < lanes; ++i) table[i] = static_cast<index>(i ^ Distance);
    return table;
  }();

  template <std::size_t Distance> static HWY_INLINE hn::Vec<tag> sort_bitonic(hn::Vec<tag> keys) {
    if constexpr (Distance == 0) {
      return keys;
    } else {
      const auto other =
          hn::TableLookupLanes(keys, hn::SetTableIndices(tag(), partners<Distance>.data()));
      const auto is_lower =
          hn::TestBit(hn::LoadU(tag(), reinterpret_cast<const T*>(partners<Distance>.data())),
                      hn::Set(tag(), T{Distance}));
      return sort_bitonic<Distance / 2>(
          hn::IfThenElse(is_lower, hn::Min(keys, other), hn::Max(keys, other)));
    }
  }

  const T* a_;
  const T* a_end_;
  const T* b_;
  const T* b_end_;
  T* out_;
  T* out_end_;
};

template <class T> void merge_keys(std::span<const T> left, std::span<const T> right, T* out) {
  constexpr std::size_t worth_halving = 512;
  if (std::min(left.size(), right.size()) < worth_halving)
    return two_ended_merge(left, right, out).finish();
  // Two merges side by side make four chains.
  const std::size_t left_cut = left.size() / 2;
  const auto [lowest, highest] = std::equal_range(right.begin(), right.end(), left[left_cut]);
  const auto right_cut =
      std::clamp(right.size() / 2, static_cast<std::size_t>(lowest - right.begin()),
                 static_cast<std::size_t>(highest - right.begin()));
  two_ended_merge low(left.first(left_cut), right.first(right_cut), out);
  two_ended_merge high(left.subspan(left_cut), right.subspan(right_cut),
                       out + left_cut + right_cut);
  while (low.has_vectors() && high.has_vectors()) {
    low.step();
    high.step();
  }
  low.finish();
  high.finish();
}

void merge_32(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
              std::uint32_t* out) {
  merge_keys(left, right, out);
}
void merge_64(std::span<const std::uint64_t> left, std::span<const std::uint64_t> right,
              std::uint64_t* out) {
  merge_keys(left, right, out);
}

} // namespace squaresort::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace squaresort::detail {

HWY_EXPORT(merge_32);
HWY_EXPORT(merge_64);

void vector_merge(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                  std::uint32_t* out) {
  HWY_DYNAMIC_DISPATCH(merge_32)(left, right, out);
}
void vector_merge(std::span<const std::uint64_t> left, std::span<const std::uint64_t> right,
                  std::uint64_t* out) {
  HWY_DYNAMIC_DISPATCH(merge_64)(left, right, out);
}

} // namespace squaresort::detail
#endif
