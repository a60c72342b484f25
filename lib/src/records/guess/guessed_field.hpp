#pragma once

#include "records/fixed/number_type.hpp"

namespace squaresort::detail {

/// A number that lies in a record: some or all of the bits of one word.
struct guessed_field {
  std::size_t offset = 0;
  number_type word; ///< Its kind is that of the field. A float takes the whole word.
  bool descending = false;
  unsigned low_bit = 0;
  unsigned num_bits = static_cast<unsigned>(8 * word.num_bytes);

  bool operator==(const guessed_field&) const = default;

  [[nodiscard]] bool is_float() const { return word.kind == number_kind::floating_point; }
  [[nodiscard]] std::uint64_t mask() const { return UINT64_MAX >> (64 - num_bits); }

  /// The bits to invert, so that an integer's bits ascend in the field's order.
  [[nodiscard]] std::uint64_t flips() const {
    const std::uint64_t sign = std::uint64_t{1} << (num_bits - 1);
    return (word.kind == number_kind::signed_integer ? sign : 0) ^ (descending ? mask() : 0);
  }

  /// Calls `use` with a function from a record to its rank, which is the simplest that will do.
  template <class Use> auto with_rank(Use use) const {
    return with_unsigned(word.num_bytes, [&]<class U>(U) {
      const std::size_t at = offset;
      const auto flip = static_cast<U>(flips());
      if constexpr (sizeof(U) >= 4) {
        if (is_float()) {
          return use([=](const char* record) -> std::uint64_t {
            const U bits = load<U>(record + at);
            const U both_zeros_alike = bits == number_ranks<U>::sign ? 0 : bits;
            return number_ranks<U>::rank(number_kind::floating_point, both_zeros_alike) ^ flip;
          });
        }
      }
      if (word.big_endian) {
        return use([=](const char* record) -> std::uint64_t {
          return swap_bytes(load<U>(record + at)) ^ flip;
        });
      }
      if (num_bits == 8 * sizeof(U))
        return use(
            [=](const char* record) -> std::uint64_t { return load<U>(record + at) ^ flip; });
      return use([=, down = low_bit, kept = mask()](const char* record) -> std::uint64_t {
        return (std::uint64_t{load<U>(record + at)} >> down & kept) ^ flip;
      });
    });
  }
};

} // namespace squaresort::detail
