#include "bench/contenders/vector_contenders.hpp"

#include <limits>

namespace squaresort::bench {
namespace {

template <class T> struct sentinels {
  static T min_value() { return std::numeric_limits<T>::lowest(); }
  static T max_value() { return std::numeric_limits<T>::max(); }
};

template <class T> struct number_order : sentinels<T> {
  using value_type = T;
  bool operator()(T a, T b) const { return a < b; }

  struct key : sentinels<T> {
    using key_type = T;
    T operator()(T value) const { return value; }
  };
};

template <class T> void add_for(std::vector<contender>& contenders) {
  add_stxxl_sort<number_order<T>>(contenders);
  if constexpr (std::unsigned_integral<T>) add_stxxl_ksort<number_order<T>>(contenders);
}

} // namespace

/// On disks that seek, the block size decides STXXL's speed, so it gets to try larger ones too.
void add_array_peers(const workload& work, std::vector<contender>& contenders) {
  if (work.array.seek_seconds == 0 || work.format().name != "u64") return;
  constexpr unsigned huge_block_bytes = 8 * detail::mib;
  if (work.memory < std::size_t{48} * huge_block_bytes) return;
  std::ranges::find(contenders, "sort", &contender::id)->variants.emplace_back([](trial& run) {
    run_on_vector<std::uint64_t, huge_block_bytes>(run, vector_data(run), [&](auto& records) {
      stxxl::sort(records.begin(), records.end(), number_order<std::uint64_t>(), run.work.memory);
    });
  });
}

void add_number_contenders(const workload& work, std::vector<contender>& contenders) {
  const std::string name = work.format().name;
  if (name == "u64") {
    if (work.opaque) add_our_sort<std::uint64_t, number_order<std::uint64_t>>(contenders);
    else add_our_sort<std::uint64_t, std::less<>>(contenders);
    add_for<std::uint64_t>(contenders);
    add_stxxl_sorter<number_order<std::uint64_t>>(contenders);
  } else if (name == "u32" && !work.opaque) {
    add_our_sort<std::uint32_t, std::less<>>(contenders);
    add_for<std::uint32_t>(contenders);
  } else if (name == "f64" && !work.opaque) {
    add_our_sort<double, std::less<>>(contenders);
    add_for<double>(contenders);
  }
}

} // namespace squaresort::bench
