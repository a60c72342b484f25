#include "bench/contenders/vector_contenders.hpp"

#include <array>
#include <ostream>

namespace squaresort::bench {
namespace {

/// A 64-bit key, and a payload that fills the rest.
template <std::size_t Size> struct keyed_record {
  std::uint64_t key;
  std::array<std::uint64_t, Size / 8 - 1> payload;
};

template <std::size_t Size> struct keyed_sentinels {
  static keyed_record<Size> min_value() { return {0, {}}; }
  static keyed_record<Size> max_value() { return {UINT64_MAX, {}}; }
};

template <std::size_t Size> struct keyed_order : keyed_sentinels<Size> {
  using value_type = keyed_record<Size>;
  bool operator()(const value_type& a, const value_type& b) const { return a.key < b.key; }

  struct key : keyed_sentinels<Size> {
    using key_type = std::uint64_t;
    std::uint64_t operator()(const value_type& record) const { return record.key; }
  };
};

struct gensort_order {
  using value_type = std::array<char, 100>;

  /// As memcmp on ten bytes, but inlined.
  bool operator()(const value_type& a, const value_type& b) const {
    const auto word = [](const value_type& record, std::size_t at) {
      return detail::swap_bytes(detail::load<std::uint64_t>(&record[at]));
    };
    return word(a, 0) != word(b, 0) ? word(a, 0) < word(b, 0) : word(a, 2) < word(b, 2);
  }
  static value_type min_value() { return {}; }
  static value_type max_value() {
    value_type record;
    record.fill('\xff');
    return record;
  }
};

template <std::size_t Size>
void add_keyed(const workload& work, std::vector<contender>& contenders) {
  using order = keyed_order<Size>;
  if (work.opaque) {
    add_our_sort<keyed_record<Size>, order>(contenders);
  } else {
    add_ours<keyed_record<Size>>(contenders, [](auto first, auto last, const options& settings) {
      squaresort::ksort(first, last, typename order::key(), settings);
    });
  }
  add_stxxl_sort<order>(contenders);
  if constexpr (Size == 16) add_stxxl_ksort<order>(contenders);
}

} // namespace

void add_record_contenders(const workload& work, std::vector<contender>& contenders) {
  const std::string name = work.format().name;
  if (name == "record:16") add_keyed<16>(work, contenders);
  if (name == "record:24") add_keyed<24>(work, contenders);
  // These are held to the floor, since each sort by STXXL takes long to compile.
  if (name == "record:64" && work.opaque)
    add_our_sort<keyed_record<64>, keyed_order<64>>(contenders);
  if (name == "record:1024" && work.opaque)
    add_our_sort<keyed_record<1024>, keyed_order<1024>>(contenders);
  if (name == "gensort" && work.opaque)
    add_our_sort<gensort_order::value_type, gensort_order>(contenders);
  if (name == "gensort") add_stxxl_sort<gensort_order>(contenders);
}

} // namespace squaresort::bench
