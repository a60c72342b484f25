#pragma once

#include <squaresort/detail/buffer.hpp>
#include <squaresort/detail/quick_sort.hpp>

#include <cmath>
#include <memory>
#include <numeric>

namespace squaresort::detail {

/// Where the recursions of `cache_oblivious_sort` end. docs/benchmarks.md has the measurements.
struct oblivious_cutoffs {
  std::size_t sort_size = 1U << 15U; ///< Elements that are sorted directly.
  std::size_t tile_side = 64;        ///< Columns or buckets that are transposed directly.
};

/// The paper's algorithm in main memory.
template <class It, class Less> class cache_oblivious_sort {
public:
  explicit cache_oblivious_sort(Less& less, oblivious_cutoffs cutoffs = {})
      : less_(less), cutoffs_(cutoffs) {}

  void sort(It first, std::size_t size) {
    if (size <= std::max<std::size_t>(cutoffs_.sort_size, 16))
      return quick_sort(first, at(first, size), less_);

    level shape{first, size,
                static_cast<std::size_t>(std::ceil(std::sqrt(static_cast<double>(size))))};
    for (std::size_t start = 0; start < size; start += shape.side)
      sort(at(first, start), std::min(shape.side, size - start));

    const std::vector<pivot> pivots = sample_pivots(shape);
    const std::vector<std::size_t> starts = skew_transpose(shape, pivots);

    for (std::size_t bucket = 0; bucket + 1 < starts.size(); ++bucket) {
      const std::size_t count = starts[bucket + 1] - starts[bucket];
      if (bucket < pivots.size() && pivots[bucket].takes_equal) continue; // It holds one key.
      // Only a comparator that is no strict weak order makes a bucket this large time after time.
      if (count > size / 4 * 3)
        quick_sort(at(first, starts[bucket]), at(first, starts[bucket + 1]), less_);
      else sort(at(first, starts[bucket]), count);
    }
  }

private:
  using value = std::iter_value_t<It>;

  struct level {
    It first;
    std::size_t size;
    std::size_t side;
    std::uint32_t* buckets =
        nullptr; ///< Of each element, so that the transpose need not compare again.
    std::vector<std::size_t> column_cursors{};
    std::vector<std::size_t> bucket_cursors{};
    value* out = nullptr;
  };

  /// A bucket's upper bound. Small values are copied, to keep the pivots together in the cache.
  struct pivot {
    std::conditional_t<cheap_to_move<It>, value, It> held;
    bool takes_equal;

    [[nodiscard]] decltype(auto) key() const {
      if constexpr (cheap_to_move<It>) return (held);
      else return *held;
    }
  };

  static It at(It first, std::size_t index) {
    return first + static_cast<std::iter_difference_t<It>>(index);
  }

  /// A key that is drawn twice gets a bucket of its own, which needs no sorting.
  std::vector<pivot> sample_pivots(const level& shape) {
    std::vector<It> drawn(shape.side - 1);
    for (It& each : drawn) each = at(shape.first, random_at(0, draws_++) % shape.size);
    auto by_key = [this](It a, It b) { return less_(*a, *b); };
    quick_sort(drawn.begin(), drawn.end(), by_key);

    std::vector<pivot> pivots;
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      const bool repeated = i > 0 && !by_key(drawn[i - 1], drawn[i]);
      if (repeated && pivots.back().takes_equal) continue;
      if constexpr (cheap_to_move<It>) pivots.push_back({*drawn[i], repeated});
      else pivots.push_back({drawn[i], repeated});
    }
    return pivots;
  }

  /// Notes each element's bucket, and returns where each bucket starts.
  std::vector<std::size_t> assign_buckets(level& shape, const std::vector<pivot>& pivots) {
    std::vector<std::size_t> starts(pivots.size() + 2);
    for (std::size_t start = 0; start < shape.size; start += shape.side) {
      const std::size_t end = std::min(start + shape.side, shape.size);
      std::size_t index = start;
      const auto inside = [this](const pivot& bound, auto&& element) {
        return bound.takes_equal ? !less_(bound.key(), element) : less_(element, bound.key());
      };
      const auto assign = [&](std::size_t bucket, std::size_t count) {
        std::fill_n(shape.buckets + index, count, static_cast<std::uint32_t>(bucket));
        starts[bucket + 1] += count;
        index += count;
      };
      if (pivots.size() < shape.side / 32) { // Slices are long, so search for their ends.
        for (std::size_t bucket = 0; bucket < pivots.size(); ++bucket) {
          const It from = at(shape.first, index);
          const It cut = std::partition_point(from, at(shape.first, end), [&](auto&& element) {
            return inside(pivots[bucket], element);
          });
          assign(bucket, static_cast<std::size_t>(cut - from));
        }
      } else {
        for (std::uint32_t bucket = 0; index < end && bucket < pivots.size();) {
          const bool stays = inside(pivots[bucket], *at(shape.first, index));
          shape.buckets[index] = bucket;
          index += stays;
          bucket += !stays;
        }
        for (std::size_t i = start; i < index; ++i) ++starts[shape.buckets[i] + 1];
      }
      assign(pivots.size(), end - index);
      shape.column_cursors.push_back(start);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    return starts;
  }

  /// Returns where each bucket starts.
  std::vector<std::size_t> skew_transpose(level& shape, const std::vector<pivot>& pivots) {
    const buffer bucket_memory(shape.size * sizeof(std::uint32_t));
    const buffer element_memory(shape.size * sizeof(value));
    shape.buckets = reinterpret_cast<std::uint32_t*>(bucket_memory.data());
    shape.out = reinterpret_cast<value*>(element_memory.data());
    std::vector<std::size_t> starts = assign_buckets(shape, pivots);
    shape.bucket_cursors = starts;
    // Each bucket's elements are alive from its start to its cursor.
    const auto destroy = [&](value* out) {
      for (std::size_t i = 0; i < starts.size(); ++i)
        std::destroy(out + starts[i], out + shape.bucket_cursors[i]);
    };
    {
      const std::unique_ptr<value, decltype(destroy)> alive(shape.out, destroy);
      transpose_tile(shape, 0, shape.column_cursors.size(), 0, starts.size() - 1);
      std::move(shape.out, shape.out + shape.size, shape.first);
    }
    return starts;
  }

  void transpose_tile(level& shape, std::size_t column, std::size_t columns, std::size_t bucket,
                      std::size_t buckets) {
    if (columns > cutoffs_.tile_side && buckets > cutoffs_.tile_side) {
      const std::size_t left = columns / 2;
      const std::size_t low = buckets / 2;
      transpose_tile(shape, column, left, bucket, low);
      transpose_tile(shape, column + left, columns - left, bucket, low);
      transpose_tile(shape, column, left, bucket + low, buckets - low);
      transpose_tile(shape, column + left, columns - left, bucket + low, buckets - low);
      return;
    }
    for (std::size_t j = column; j < column + columns; ++j) {
      const std::size_t end = std::min((j + 1) * shape.side, shape.size);
      std::size_t index = shape.column_cursors[j];
      while (index < end && shape.buckets[index] < bucket + buckets) {
        const std::uint32_t target = shape.buckets[index];
        std::size_t& cursor = shape.bucket_cursors[target];
        constexpr std::size_t stretch = 16;
        if (index + stretch <= end && shape.buckets[index + stretch - 1] == target) {
          std::uninitialized_move_n(at(shape.first, index), stretch, shape.out + cursor);
          cursor += stretch;
          index += stretch;
        } else {
          std::construct_at(shape.out + cursor, std::move(*at(shape.first, index++)));
          ++cursor;
        }
      }
      shape.column_cursors[j] = index;
    }
  }

  Less& less_;
  oblivious_cutoffs cutoffs_;
  std::uint64_t draws_ = 0;
};

} // namespace squaresort::detail
