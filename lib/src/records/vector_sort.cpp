#include <squaresort/records/vector_sort.hpp>

#include <squaresort/records/quick_sort.hpp>

#include <hwy/contrib/sort/vqsort.h>

#include <functional>

namespace squaresort::detail {
namespace {

template <class Key> void sort_keys(std::span<Key> keys) {
  // A call of vqsort costs about a microsecond, in which this many keys are sorted without it.
  constexpr std::size_t few_keys = 96;
  if (keys.size() <= few_keys) {
    std::less<Key> less;
    quick_sort(keys.data(), keys.data() + keys.size(), less);
  } else if (!std::ranges::is_sorted(keys)) {
    thread_local const hwy::Sorter sorter;
    sorter(keys.data(), keys.size(), hwy::SortAscending());
  }
}

} // namespace

void vector_sort(std::span<std::uint8_t> keys) {
  std::array<std::size_t, 256> counts{};
  for (const std::uint8_t key : keys) ++counts[key];
  std::uint8_t* out = keys.data();
  for (std::size_t key = 0; key < counts.size(); ++key)
    out = std::fill_n(out, counts[key], static_cast<std::uint8_t>(key));
}

void vector_sort(std::span<std::uint16_t> keys) { sort_keys(keys); }
void vector_sort(std::span<std::uint32_t> keys) { sort_keys(keys); }
void vector_sort(std::span<std::uint64_t> keys) { sort_keys(keys); }

} // namespace squaresort::detail
