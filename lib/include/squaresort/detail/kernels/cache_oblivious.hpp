#pragma once

#include <squaresort/detail/failures.hpp>
#include <squaresort/detail/kernels/quick_sort.hpp>

#include <cmath>
#include <memory>
#include <numeric>
#include <vector>

namespace squaresort {
namespace detail {

/// Where the recursions of `cache_oblivious_sort` end, as measured in docs/benchmarks/vectors.md.
struct oblivious_cutoffs {
  std::size_t sort_size = 1U << 15U; ///< Elements that are sorted directly.
  std::size_t tile_side = 64;        ///< Columns or buckets that are transposed directly.
};

/// Room for `count` values that are yet to be constructed, in huge pages where the kernel has them.
template <class T> class raw_array {
public:
  explicit raw_array(std::size_t count) : num_bytes_(count * sizeof(T)) {
    throw_if(core::map_memory(num_bytes_, memory_));
  }
  raw_array(const raw_array&) = delete;
  raw_array& operator=(const raw_array&) = delete;
  ~raw_array() { core::unmap_memory(memory_, num_bytes_); }

  T* data() const { return reinterpret_cast<T*>(memory_); }

private:
  std::size_t num_bytes_;
  char* memory_ = nullptr;
};

/// The paper's algorithm in main memory.
template <class It, class Less> class cache_oblivious_sort {
public:
  explicit cache_oblivious_sort(Less& less, oblivious_cutoffs cutoffs = {})
      : less_(less), cutoffs_(cutoffs) {}

  void sort(It first, std::size_t size) {
    if (size <= std::max<std::size_t>(cutoffs_.sort_size, 16))
      return detail::quick_sort(first, at(first, size), less_);

    level shape(first, size);
    for (std::size_t start = 0; start < size; start += shape.side)
      sort(at(first, start), std::min(shape.side, size - start));

    const std::vector<pivot> pivots = sample_pivots(shape);
    const std::vector<std::size_t> starts = skew_transpose(shape, pivots);

    for (std::size_t bucket = 0; bucket + 1 < starts.size(); ++bucket) {
      const std::size_t count = starts[bucket + 1] - starts[bucket];
      if (bucket < pivots.size() && pivots[bucket].takes_equal) continue; // It holds one key.
      // Only a comparator that is no strict weak order makes a bucket this large time after time.
      if (count > size / 4 * 3)
        detail::quick_sort(at(first, starts[bucket]), at(first, starts[bucket + 1]), less_);
      else sort(at(first, starts[bucket]), count);
    }
  }

private:
  using value = value_of<It>;

  struct level {
    level(It from, std::size_t count)
        : first(from), size(count),
          side(static_cast<std::size_t>(std::ceil(std::sqrt(static_cast<double>(count))))) {}

    It first;
    std::size_t size;
    std::size_t side;
    /// Of each element, so that the transpose need not compare again.
    std::uint32_t* buckets = nullptr;
    std::vector<std::size_t> column_cursors;
    std::vector<std::size_t> bucket_cursors;
    value* out = nullptr;
  };

  struct copied_key {
    explicit copied_key(It drawn) : held(*drawn) {}
    const value& operator*() const { return held; }

    value held;
  };

  /// A bucket's upper bound. Small values are copied, to keep the pivots together in the cache.
  struct pivot {
    pivot(It drawn, bool repeated) : key(drawn), takes_equal(repeated) {}

    either<cheap_to_move<It>::value, copied_key, It> key;
    bool takes_equal;
  };

  template <class Element> bool inside(const pivot& bound, Element&& element) const {
    return bound.takes_equal ? !less_(*bound.key, element) : less_(element, *bound.key);
  }

  static It at(It first, std::size_t place) {
    return first + static_cast<typename std::iterator_traits<It>::difference_type>(place);
  }

  /// A key that is drawn twice gets a bucket of its own, which needs no sorting.
  std::vector<pivot> sample_pivots(const level& shape) {
    std::vector<It> drawn(shape.side - 1);
    for (It& each : drawn) each = at(shape.first, random_at(0, draws_++) % shape.size);
    auto by_key = [this](It a, It b) { return less_(*a, *b); };
    detail::quick_sort(drawn.begin(), drawn.end(), by_key);

    std::vector<pivot> pivots;
    for (std::size_t i = 0; i < drawn.size(); ++i) {
      const bool repeated = i > 0 && !by_key(drawn[i - 1], drawn[i]);
      if (repeated && pivots.back().takes_equal) continue;
      pivots.emplace_back(drawn[i], repeated);
    }
    return pivots;
  }

  /// Notes each element's bucket, and returns where each bucket starts.
  std::vector<std::size_t> assign_buckets(level& shape, const std::vector<pivot>& pivots) {
    std::vector<std::size_t> starts(pivots.size() + 2);
    for (std::size_t start = 0; start < shape.size; start += shape.side) {
      const std::size_t end = std::min(start + shape.side, shape.size);
      std::size_t place = start;
      const auto assign = [&](std::size_t bucket, std::size_t count) {
        std::fill_n(shape.buckets + place, count, static_cast<std::uint32_t>(bucket));
        starts[bucket + 1] += count;
        place += count;
      };
      if (pivots.size() < shape.side / 32) { // Slices are long, so search for their ends.
        for (std::size_t bucket = 0; bucket < pivots.size(); ++bucket) {
          const It from = at(shape.first, place);
          const It cut =
              std::partition_point(from, at(shape.first, end), [&](decltype(*from) element) {
                return this->inside(pivots[bucket], element);
              });
          assign(bucket, static_cast<std::size_t>(cut - from));
        }
      } else {
        for (std::uint32_t bucket = 0; place < end && bucket < pivots.size();) {
          const bool stays = inside(pivots[bucket], *at(shape.first, place));
          shape.buckets[place] = bucket;
          place += stays;
          bucket += !stays;
        }
        for (std::size_t i = start; i < place; ++i) ++starts[shape.buckets[i] + 1];
      }
      assign(pivots.size(), end - place);
      shape.column_cursors.push_back(start);
    }
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    return starts;
  }

  /// Returns where each bucket starts.
  std::vector<std::size_t> skew_transpose(level& shape, const std::vector<pivot>& pivots) {
    const raw_array<std::uint32_t> buckets(shape.size);
    const raw_array<value> elements(shape.size);
    shape.buckets = buckets.data();
    shape.out = elements.data();
    std::vector<std::size_t> starts = assign_buckets(shape, pivots);
    shape.bucket_cursors = starts;
    // Each bucket's elements are alive from its start to its cursor.
    const auto destroy = [&](value* out) {
      for (std::size_t i = 0; i < starts.size(); ++i) {
        for (std::size_t each = starts[i]; each < shape.bucket_cursors[i]; ++each)
          out[each].~value();
      }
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
      std::size_t place = shape.column_cursors[j];
      while (place < end && shape.buckets[place] < bucket + buckets) {
        const std::uint32_t target = shape.buckets[place];
        std::size_t& cursor = shape.bucket_cursors[target];
        constexpr std::size_t stretch = 16;
        if (place + stretch <= end && shape.buckets[place + stretch - 1] == target) {
          std::uninitialized_copy_n(std::make_move_iterator(at(shape.first, place)), stretch,
                                    shape.out + cursor);
          cursor += stretch;
          place += stretch;
        } else {
          ::new (static_cast<void*>(shape.out + cursor))
              value(std::move(*at(shape.first, place++)));
          ++cursor;
        }
      }
      shape.column_cursors[j] = place;
    }
  }

  Less& less_;
  oblivious_cutoffs cutoffs_;
  std::uint64_t draws_ = 0;
};

} // namespace detail
} // namespace squaresort
