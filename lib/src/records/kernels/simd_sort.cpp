#include "records/kernels/simd_sort.hpp"

#include "records/kernels/simd_kernels.hpp"
#include "support/bytes.hpp"

#include <squaresort/detail/kernels/quick_sort.hpp>

#include <hwy/contrib/sort/vqsort.h>

#include <bit>
#include <bitset>
#include <functional>
#include <numeric>
#include <optional>
#include <vector>

namespace squaresort::detail {
namespace {

/// Highway's quicksort. It gets only unsigned integers, because version 1.0.3 damages infinities
/// and key-value pairs. There are more than 64 keys.
template <class T> void vqsort(std::span<T> keys) {
  thread_local const hwy::Sorter sorter;
  // On NEON, versions before 1.3 rewrite a whole vector where they store a part of one, which may
  // reach into another thread's keys. So the last keys stay out as a margin, and are merged in.
  std::array<T, HWY_ARCH_X86 ? 0 : 32> margin{};
  std::span<T> sorted = keys.first(keys.size() - margin.size());
  sorter(sorted.data(), sorted.size(), hwy::SortAscending());
  for (std::size_t i = 0; i < margin.size(); ++i) margin.at(i) = keys[sorted.size() + i];
  std::ranges::sort(margin, std::greater());
  auto out = keys.end();
  for (const T key : margin) {
    const auto greater = std::ranges::upper_bound(sorted, key);
    *--(out = std::copy_backward(greater, sorted.end(), out)) = key;
    sorted = {sorted.begin(), greater};
  }
}

/// A merge sort that moves keys back and forth between their place and a spare one.
template <class T> class simd_merge_sort {
public:
  simd_merge_sort(std::span<T> keys, T* spare) : keys_(keys), spare_(spare) {}

  void run() {
    if (keys_.size() <= kernels_.block_keys) return kernels_.sort_block(keys_, keys_.data());
    if (const std::vector<std::size_t> edges = find_runs(); !edges.empty())
      return join_runs(edges, false);
    if (has_few_distinct_keys()) return vqsort(keys_);
    if (const std::optional<key_cells> cells = even_cells()) return distribute(*cells);
    sort(0, keys_.size(), false);
  }

private:
  /// Equal parts of the range of nearly all keys.
  struct key_cells {
    static constexpr unsigned bits = 10;
    T least;
    T most;
    unsigned shift;

    [[nodiscard]] std::size_t of(T key) const {
      return (std::clamp(key, least, most) - least) >> shift;
    }
  };

  /// Where the ascending runs start, and the last one ends. Nothing if they are too short to help.
  [[nodiscard]] std::vector<std::size_t> find_runs() const {
    constexpr std::size_t least_mean_keys = 64;
    constexpr std::size_t short_runs_allowed = 16;
    std::vector<std::size_t> edges{0};
    while (edges.back() < keys_.size()) {
      if (edges.size() > short_runs_allowed + edges.back() / least_mean_keys) return {};
      edges.push_back(edges.back() + kernels_.run_length(keys_.subspan(edges.back())));
    }
    return edges;
  }

  /// A quicksort is done with equal keys early, while a merge sort makes all its passes.
  [[nodiscard]] bool has_few_distinct_keys() const {
    std::array<T, 64> sample{};
    if (keys_.size() < 64 * sample.size()) return false;
    for (std::size_t i = 0; i < sample.size(); ++i)
      sample[i] = keys_[keys_.size() / sample.size() * i];
    std::ranges::sort(sample);
    return std::ranges::unique(sample).size() >= 2; // About a thousand distinct keys, or fewer.
  }

  /// Cells for `distribute`, if that would beat the merges that it saves. It takes many keys,
  /// spread evenly, and vectors of at most four keys.
  [[nodiscard]] std::optional<key_cells> even_cells() const {
    std::array<T, 128> sample{};
    if (keys_.size() < 96 << key_cells::bits || kernels_.block_keys > 4 * max_network_size)
      return std::nullopt;
    for (std::size_t i = 0; i < sample.size(); ++i)
      sample[i] = keys_[keys_.size() / sample.size() * i];
    const auto [least, most] = std::ranges::minmax(sample);
    const auto range_bits = static_cast<unsigned>(std::bit_width(most - least));
    const key_cells cells{least, most, std::max(range_bits, key_cells::bits) - key_cells::bits};
    std::bitset<1U << key_cells::bits> met;
    for (const T key : sample) met.set(cells.of(key));
    return met.count() > sample.size() * 3 / 4 ? std::optional(cells) : std::nullopt;
  }

  /// Deals the keys into their cells in the spare memory, and sorts each back into place.
  void distribute(const key_cells cells) {
    std::array<std::size_t, 1U << key_cells::bits> places{};
    for (const T key : keys_) ++places[cells.of(key)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), std::size_t{0});
    std::array<T*, places.size()> next{};
    std::ranges::transform(places, next.begin(),
                           [this](std::size_t place) { return spare_ + place; });
    for (const T key : keys_) {
      T* const to = next[cells.of(key)]++;
      __builtin_prefetch(to + 8, 1);
      *to = key;
    }
    simd_merge_sort back({spare_, keys_.size()}, keys_.data());
    for (std::size_t cell = 0; cell < places.size(); ++cell)
      back.sort(places[cell], static_cast<std::size_t>(next[cell] - spare_), true);
  }

  void sort(std::size_t begin, std::size_t end, bool into_spare) {
    const std::size_t block = kernels_.block_keys;
    if (end - begin <= block)
      return kernels_.sort_block(keys_.subspan(begin, end - begin), place(into_spare) + begin);
    const std::size_t middle = begin + divide_up(end - begin, block) / 2 * block;
    sort(begin, middle, !into_spare);
    sort(middle, end, !into_spare);
    merge(begin, middle, end, into_spare);
  }

  void join_runs(std::span<const std::size_t> edges, bool into_spare) {
    if (edges.size() == 2) {
      if (into_spare)
        std::copy(keys_.data() + edges[0], keys_.data() + edges[1], spare_ + edges[0]);
      return;
    }
    const std::size_t middle = edges.size() / 2;
    join_runs(edges.first(middle + 1), !into_spare);
    join_runs(edges.subspan(middle), !into_spare);
    merge(edges.front(), edges[middle], edges.back(), into_spare);
  }

  void merge(std::size_t begin, std::size_t middle, std::size_t end, bool into_spare) {
    const T* const from = place(!into_spare);
    kernels_.merge({from + begin, from + middle}, {from + middle, from + end},
                   place(into_spare) + begin);
  }

  [[nodiscard]] T* place(bool spare) const { return spare ? spare_ : keys_.data(); }

  const simd_kernels<T> kernels_ = best_simd_kernels<T>();
  std::span<T> keys_;
  T* spare_;
};

template <class T> void sort_keys(std::span<T> keys, T* spare) {
  // A call of vqsort costs about a microsecond, and a block costs the same however full it is.
  constexpr std::size_t few_keys = sizeof(T) == 2 ? 96 : max_network_size;
  if (keys.size() <= few_keys) {
    std::less<T> less;
    quick_sort(keys.data(), keys.data() + keys.size(), less);
  } else if constexpr (sizeof(T) == 2) {
    if (!std::ranges::is_sorted(keys)) vqsort(keys);
  } else {
    simd_merge_sort(keys, spare).run();
  }
}

} // namespace

void simd_sort(std::span<std::uint8_t> keys, std::uint8_t* /*spare*/) {
  std::array<std::size_t, 256> counts{};
  for (const std::uint8_t key : keys) ++counts[key];
  std::uint8_t* out = keys.data();
  for (std::size_t key = 0; key < counts.size(); ++key)
    out = std::fill_n(out, counts[key], static_cast<std::uint8_t>(key));
}

void simd_sort(std::span<std::uint16_t> keys, std::uint16_t* spare) { sort_keys(keys, spare); }
void simd_sort(std::span<std::uint32_t> keys, std::uint32_t* spare) { sort_keys(keys, spare); }
void simd_sort(std::span<std::uint64_t> keys, std::uint64_t* spare) { sort_keys(keys, spare); }

void simd_merge(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                std::uint32_t* out) {
  best_simd_kernels<std::uint32_t>().merge(left, right, out);
}

void simd_merge(std::span<const std::uint64_t> left, std::span<const std::uint64_t> right,
                std::uint64_t* out) {
  best_simd_kernels<std::uint64_t>().merge(left, right, out);
}

} // namespace squaresort::detail
