#include "formats/npy/npy_order.hpp"

#include "records/fixed/number_type.hpp"
#include "records/fixed/word_order.hpp"

#include <squaresort/error.hpp>

namespace squaresort::detail {
namespace {

std::uint64_t bits_at(const char* place, std::size_t num_bytes, bool big_endian) {
  return with_unsigned(num_bytes, [&]<class U>(U) -> std::uint64_t {
    return big_endian ? swap_bytes(load<U>(place)) : load<U>(place);
  });
}

constexpr std::uint64_t nan_rank = UINT64_MAX;

std::uint64_t float_rank(const char* place, std::size_t num_bytes, bool big_endian) {
  const std::uint64_t bits = bits_at(place, num_bytes, big_endian);
  const std::uint64_t sign = std::uint64_t{1} << (8 * num_bytes - 1);
  const unsigned fraction_bits = num_bytes == 8 ? 52 : num_bytes == 4 ? 23 : 10;
  const std::uint64_t infinity = sign - (std::uint64_t{1} << fraction_bits);
  const std::uint64_t magnitude = bits & ~sign;
  if (magnitude > infinity) return nan_rank;
  return (bits & sign) != 0 ? sign - magnitude : sign + magnitude;
}

/// First whether each part is a NaN, then the real part, then the imaginary one.
constexpr std::uint32_t words_per_complex = 3;

std::uint64_t complex_word(const npy_values& of, const char* first, std::uint32_t index) {
  const char* const place = first + index / words_per_complex * of.value_bytes;
  const std::size_t half = of.value_bytes / 2;
  const std::uint64_t real = float_rank(place, half, of.big_endian);
  const std::uint64_t imaginary = float_rank(place + half, half, of.big_endian);
  if (index % words_per_complex == 0)
    return (real == nan_rank ? 2U : 0U) + (imaginary == nan_rank ? 1U : 0U);
  return index % words_per_complex == 1 ? real : imaginary;
}

bool is_bytes(const npy_values& of) { return of.kind == 'S' || of.kind == 'V'; }

class npy_words {
public:
  explicit npy_words(std::span<const npy_key> keys) : keys_(keys.begin(), keys.end()) {
    for (const npy_key& each : keys) {
      const npy_values& of = each.values;
      if (of.value_bytes > (of.kind == 'c' ? 16 : 8))
        throw usage_error("a longdouble cannot be a key; save it as float64, or sort by another "
                          "field",
                          {{"key"}});
      num_words_.push_back(is_bytes(of)     ? divide_up(of.count, 8)
                           : of.kind == 'c' ? words_per_complex * of.count
                                            : of.count);
    }
  }

  [[nodiscard]] std::uint64_t word(const char* row, key_position at) const {
    const npy_key& key = keys_[at.key];
    const std::uint64_t value = ascending_word(key.values, row + key.values.offset, at.offset);
    return key.descending ? ~value : value;
  }

  [[nodiscard]] std::optional<key_position> next(key_position at) const {
    if (at.offset + 1 < num_words_[at.key]) return key_position{at.key, at.offset + 1};
    if (at.key + 1 < keys_.size()) return key_position{at.key + 1, 0};
    return std::nullopt;
  }

private:
  static std::uint64_t ascending_word(const npy_values& of, const char* first,
                                      std::uint32_t index) {
    if (of.kind == 'c') return complex_word(of, first, index);
    if (is_bytes(of)) {
      std::uint64_t bytes = 0;
      std::memcpy(&bytes, first + 8 * index, std::min<std::size_t>(of.count - 8 * index, 8));
      return swap_bytes(bytes);
    }
    const char* const place = first + index * of.value_bytes;
    if (of.kind == 'f') return float_rank(place, of.value_bytes, of.big_endian);
    const std::uint64_t bits = bits_at(place, of.value_bytes, of.big_endian);
    const std::uint64_t sign = std::uint64_t{1} << (8 * of.value_bytes - 1);
    if (of.kind == 'i') return bits ^ sign;
    // NaT is the least integer, and this wraps it round to the end.
    return of.kind == 'm' || of.kind == 'M' ? (bits ^ sign) - 1 : bits;
  }

  std::vector<npy_key> keys_;
  std::vector<std::size_t> num_words_; ///< For each key.
};

} // namespace

std::unique_ptr<record_order> make_npy_order(std::size_t row_bytes, std::span<const npy_key> keys) {
  return std::make_unique<word_order<npy_words>>(row_bytes, npy_words(keys));
}

} // namespace squaresort::detail
