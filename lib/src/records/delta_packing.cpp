#include <squaresort/records/delta_packing.hpp>

#include <squaresort/records/number_type.hpp>

#include <array>

namespace squaresort::detail {
namespace {

constexpr std::size_t row_bytes = 64;

/// A row, as the vectors that every 64-bit CPU has.
template <class U> struct row {
  static constexpr unsigned lane_bits = 8 * sizeof(U);
  static constexpr std::size_t group_bytes = lane_bits * row_bytes;
  using vector [[gnu::vector_size(16)]] = U;

  vector parts[row_bytes / sizeof(vector)]; // NOLINT(modernize-avoid-c-arrays): a template would
                                            // drop the attribute.

  static row filled(U value) {
    return row{}.map([value](vector zero) { return zero + value; });
  }
  static row read(const char* from) {
    row result;
    for (std::size_t i = 0; i < std::size(result.parts); ++i)
      std::memcpy(&result.parts[i], from + i * sizeof(vector), sizeof(vector));
    return result;
  }
  void write(char* to) const {
    for (std::size_t i = 0; i < std::size(parts); ++i)
      std::memcpy(to + i * sizeof(vector), &parts[i], sizeof(vector));
  }

  template <class Operation, class... Rows>
  [[nodiscard]] row map(Operation operation, const Rows&... others) const {
    return {{operation(parts[0], others.parts[0]...), operation(parts[1], others.parts[1]...),
             operation(parts[2], others.parts[2]...), operation(parts[3], others.parts[3]...)}};
  }
  row operator+(const row& other) const {
    return map([](vector a, vector b) { return a + b; }, other);
  }
  row operator-(const row& other) const {
    return map([](vector a, vector b) { return a - b; }, other);
  }
  row operator|(const row& other) const {
    return map([](vector a, vector b) { return a | b; }, other);
  }
  row operator&(U mask) const {
    return map([mask](vector a) { return a & mask; });
  }
  row operator<<(unsigned bits) const {
    return map([bits](vector a) { return a << bits; });
  }
  row operator>>(unsigned bits) const {
    return map([bits](vector a) { return a >> bits; });
  }
};

template <class U> unsigned widest_difference(row<U> above, const char* group) {
  row<U> all{};
  for (std::size_t at = 0; at < row<U>::group_bytes; at += row_bytes) {
    const auto next = row<U>::read(group + at);
    all = all | (next - above);
    above = next;
  }
  std::uint64_t bits = 0;
  for (const auto& part : all.parts) {
    for (std::size_t lane = 0; lane < sizeof part / sizeof(U); ++lane) bits |= part[lane];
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

std::size_t pack_deltas(std::string_view previous, std::string_view values, char* out) {
  return with_unsigned(previous.size(),
                       [&]<class U>(U) { return pack(load<U>(previous.data()), values, out); });
}

void unpack_deltas(std::string_view previous, const char* packed, std::span<char> values) {
  with_unsigned(previous.size(),
                [&]<class U>(U) { unpack(load<U>(previous.data()), packed, values); });
}

} // namespace squaresort::detail
