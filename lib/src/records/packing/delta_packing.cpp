#include "records/packing/delta_packing.hpp"

#include "records/fixed/number_type.hpp"

#include <algorithm>
#include <array>

// Highway compiles the rest of this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "records/packing/delta_packing.cpp"
#include <hwy/foreach_target.h>

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace squaresort::detail::HWY_NAMESPACE {
namespace {

constexpr std::size_t row_bytes = 64;
/// As `vector_bytes` in simd_kernels.cpp.
constexpr std::size_t part_bytes =
    HWY_ARCH_X86 ? std::clamp<std::size_t>(HWY_LANES(std::uint8_t), 16, row_bytes) : 16;

/// A row, as the widest vectors of the instruction set.
template <class U> struct row {
  static constexpr unsigned lane_bits = 8 * sizeof(U);
  static constexpr std::size_t group_bytes = lane_bits * row_bytes;
  using native [[gnu::vector_size(part_bytes)]] = U;
  struct part {
    native lanes;
  };

  std::array<part, row_bytes / part_bytes> parts;

  static HWY_INLINE row filled(U value) {
    row result{};
    for (part& each : result.parts) each.lanes += value;
    return result;
  }
  static HWY_INLINE row read(const char* from) {
    row result;
    for (std::size_t i = 0; i < result.parts.size(); ++i)
      std::memcpy(&result.parts[i].lanes, from + i * part_bytes, part_bytes);
    return result;
  }
  HWY_INLINE void write(char* to) const {
    for (std::size_t i = 0; i < parts.size(); ++i)
      std::memcpy(to + i * part_bytes, &parts[i].lanes, part_bytes);
  }

  HWY_INLINE row operator+(row other) const {
    for (std::size_t i = 0; i < parts.size(); ++i) other.parts[i].lanes += parts[i].lanes;
    return other;
  }
  HWY_INLINE row operator-(row other) const {
    for (std::size_t i = 0; i < parts.size(); ++i)
      other.parts[i].lanes = parts[i].lanes - other.parts[i].lanes;
    return other;
  }
  HWY_INLINE row operator|(row other) const {
    for (std::size_t i = 0; i < parts.size(); ++i) other.parts[i].lanes |= parts[i].lanes;
    return other;
  }
  HWY_INLINE row operator&(U mask) const {
    row result = *this;
    for (part& each : result.parts) each.lanes &= mask;
    return result;
  }
  HWY_INLINE row operator<<(unsigned bits) const {
    row result = *this;
    for (part& each : result.parts) each.lanes <<= bits;
    return result;
  }
  HWY_INLINE row operator>>(unsigned bits) const {
    row result = *this;
    for (part& each : result.parts) each.lanes >>= bits;
    return result;
  }
};

template <class U> HWY_INLINE unsigned widest_difference(row<U> above, const char* group) {
  row<U> all{};
  for (std::size_t at = 0; at < row<U>::group_bytes; at += row_bytes) {
    const auto next = row<U>::read(group + at);
    all = all | (next - above);
    above = next;
  }
  std::uint64_t bits = 0;
  for (const auto& part : all.parts) {
    for (std::size_t lane = 0; lane < sizeof part / sizeof(U); ++lane) bits |= part.lanes[lane];
  }
  return static_cast<unsigned>(std::bit_width(bits));
}

template <class U> std::size_t pack(U previous, std::string_view values, char* const start) {
  constexpr unsigned lane_bits = row<U>::lane_bits;
  const char* const limit = start + values.size();
  char* out = start;
  auto above = row<U>::filled(previous);
  for (; values.size() >= row<U>::group_bytes; values.remove_prefix(row<U>::group_bytes)) {
    const unsigned bits = widest_difference(above, values.data());
    if (bits * row_bytes >= static_cast<std::size_t>(limit - out)) return 0;
    *out++ = static_cast<char>(bits);
    row<U> word{};
    unsigned used = 0;
    for (std::size_t at = 0; at < row<U>::group_bytes; at += row_bytes) {
      const auto next = row<U>::read(&values[at]);
      const row<U> difference = next - above;
      above = next;
      word = word | difference << used;
      used += bits;
      if (used < lane_bits) continue;
      word.write(out);
      out += row_bytes;
      used -= lane_bits;
      word = used == 0 ? row<U>{} : difference >> (bits - used);
    }
  }
  if (values.size() >= static_cast<std::size_t>(limit - out)) return 0;
  return static_cast<std::size_t>(out - start) + values.copy(out, values.size());
}

template <class U> void unpack(U previous, const char* in, std::span<char> values) {
  constexpr unsigned lane_bits = row<U>::lane_bits;
  auto sum = row<U>::filled(previous);
  for (; values.size() >= row<U>::group_bytes; values = values.subspan(row<U>::group_bytes)) {
    const unsigned bits = static_cast<std::uint8_t>(*in++);
    const auto mask = static_cast<U>(bits == 64 ? UINT64_MAX : (std::uint64_t{1} << bits) - 1);
    unsigned used = 0;
    for (std::size_t at = 0; at < row<U>::group_bytes; at += row_bytes) {
      if (bits > 0) {
        row<U> difference = row<U>::read(in) >> used;
        used += bits;
        if (used >= lane_bits) {
          in += row_bytes;
          used -= lane_bits;
          if (used > 0) difference = difference | row<U>::read(in) << (bits - used);
        }
        sum = sum + (difference & mask);
      }
      sum.write(&values[at]);
    }
  }
  std::memcpy(values.data(), in, values.size());
}

} // namespace

std::size_t pack_any(std::string_view previous, std::string_view values, char* out) {
  return with_unsigned(previous.size(),
                       [&]<class U>(U) { return pack(load<U>(previous.data()), values, out); });
}

void unpack_any(std::string_view previous, const char* packed, std::span<char> values) {
  with_unsigned(previous.size(),
                [&]<class U>(U) { unpack(load<U>(previous.data()), packed, values); });
}

} // namespace squaresort::detail::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace squaresort::detail {

HWY_EXPORT(pack_any);
HWY_EXPORT(unpack_any);

std::size_t pack_deltas(std::string_view previous, std::string_view values, char* out) {
  return HWY_DYNAMIC_DISPATCH(pack_any)(previous, values, out);
}

void unpack_deltas(std::string_view previous, const char* packed, std::span<char> values) {
  HWY_DYNAMIC_DISPATCH(unpack_any)(previous, packed, values);
}

} // namespace squaresort::detail
#endif
