#pragma once

#include "support/bytes.hpp"

#include <squaresort/detail/kernels/number_ranks.hpp>

#include <bit>
#include <concepts>
#include <limits>
#include <type_traits>

namespace squaresort::detail {

struct number_type {
  number_kind kind = number_kind::unsigned_integer;
  std::size_t num_bytes = 8;
  bool big_endian = false;

  bool operator==(const number_type&) const = default;
};

template <class T> inline constexpr number_type number_type_of{number_kind_of<T>(), sizeof(T)};

/// Calls `use` with a zero of the unsigned type of this width.
template <class Use> decltype(auto) with_unsigned(std::size_t num_bytes, Use&& use) {
  if (num_bytes == 1) return use(std::uint8_t{});
  if (num_bytes == 2) return use(std::uint16_t{});
  if (num_bytes == 4) return use(std::uint32_t{});
  return use(std::uint64_t{});
}

template <std::unsigned_integral U> constexpr U swap_bytes(U value) {
  if constexpr (sizeof(U) == 1) return value;
  else if constexpr (sizeof(U) == 2) return __builtin_bswap16(value);
  else if constexpr (sizeof(U) == 4) return __builtin_bswap32(value);
  else return __builtin_bswap64(value);
}

/// The rank of the number stored at `place`, as a sort key: all NaNs are one key.
inline std::uint64_t number_key(const number_type& type, const char* place) {
  if (type.kind != number_kind::floating_point && type.num_bytes == 8 && !type.big_endian) {
    return number_ranks<std::uint64_t>::rank(
        type.kind, load<std::uint64_t>(place)); // The commonest, kept inline.
  }
  return with_unsigned(type.num_bytes, [&]<class U>(U) -> std::uint64_t {
    const U stored = load<U>(place);
    return number_ranks<U>::key(type.kind, type.big_endian ? swap_bytes(stored) : stored);
  });
}

} // namespace squaresort::detail
