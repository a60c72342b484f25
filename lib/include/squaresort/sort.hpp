#pragma once

#ifndef SQUARESORT_NO_STXXL

#include <squaresort/detail/kernels/choose_order.hpp>
#include <squaresort/detail/stxxl/tuple_keys.hpp>
#include <squaresort/detail/stxxl/vector_range.hpp>
#include <squaresort/error.hpp>

/// Sorting a range of an `stxxl::vector`. See docs/reference/cpp.md.
///
/// If a sort of a managed vector throws, the vector holds what it held before. With `options`, the
/// comparator is called from `options::threads` threads at once. With a number of bytes, it is
/// called from no more than STXXL would use. Nothing else may use the vector meanwhile.
namespace squaresort {
namespace detail {

template <class T>
using if_order = only_if<!std::is_arithmetic<T>::value && !std::is_same<T, options>::value, int>;

struct own_key {
  template <class T> auto operator()(const T& record) const -> plain<decltype(record.key())> {
    return record.key();
  }
};

} // namespace detail

template <class Iterator, class Compare = detail::default_less, detail::if_order<Compare> = 0>
report sort(Iterator first, Iterator last, Compare compare = {}, const options& settings = {}) {
  return detail::sort_range(
      first, last,
      *detail::order_for_comparator<detail::value_of<Iterator>, false>(std::move(compare)),
      settings);
}

template <class Iterator, class Compare>
report sort(Iterator first, Iterator last, Compare compare, std::size_t memory_bytes) {
  return squaresort::sort(first, last, std::move(compare),
                          detail::like_stxxl(detail::with_memory(memory_bytes)));
}

template <class Iterator> report sort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::sort(first, last, detail::default_less(), memory_bytes);
}

template <class Iterator> report sort(Iterator first, Iterator last, const options& settings) {
  return squaresort::sort(first, last, detail::default_less(), settings);
}

/// As `sort`, and equal records keep their order.
template <class Iterator, class Compare = detail::default_less, detail::if_order<Compare> = 0>
report stable_sort(Iterator first, Iterator last, Compare compare = {},
                   const options& settings = {}) {
  return detail::sort_range(
      first, last,
      *detail::order_for_comparator<detail::value_of<Iterator>, true>(std::move(compare)),
      settings);
}

template <class Iterator, class Compare>
report stable_sort(Iterator first, Iterator last, Compare compare, std::size_t memory_bytes) {
  return squaresort::stable_sort(first, last, std::move(compare),
                                 detail::like_stxxl(detail::with_memory(memory_bytes)));
}

template <class Iterator>
report stable_sort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::stable_sort(first, last, detail::default_less(), memory_bytes);
}

template <class Iterator>
report stable_sort(Iterator first, Iterator last, const options& settings) {
  return squaresort::stable_sort(first, last, detail::default_less(), settings);
}

/// Sorts by `key(record)`, ascending. Numbers, and pairs, tuples and arrays of them, take the
/// vector kernel with no guess.
template <class Iterator, class Key, detail::if_order<Key> = 0>
report ksort(Iterator first, Iterator last, Key key, const options& settings = {}) {
  return detail::sort_range(
      first, last, *detail::order_for_key<detail::value_of<Iterator>, false>(std::move(key)),
      settings);
}

template <class Iterator, class Key>
report ksort(Iterator first, Iterator last, Key key, std::size_t memory_bytes) {
  return squaresort::ksort(first, last, std::move(key),
                           detail::like_stxxl(detail::with_memory(memory_bytes)));
}

/// Sorts by `record.key()`.
template <class Iterator>
report ksort(Iterator first, Iterator last, const options& settings = {}) {
  return squaresort::ksort(first, last, detail::own_key(), settings);
}

template <class Iterator> report ksort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::ksort(first, last, detail::like_stxxl(detail::with_memory(memory_bytes)));
}

/// As `ksort`, and records with equal keys keep their order.
template <class Iterator, class Key, detail::if_order<Key> = 0>
report stable_ksort(Iterator first, Iterator last, Key key, const options& settings = {}) {
  using record = detail::value_of<Iterator>;
  return detail::sort_range(first, last, *detail::order_for_key<record, true>(std::move(key)),
                            settings);
}

template <class Iterator, class Key>
report stable_ksort(Iterator first, Iterator last, Key key, std::size_t memory_bytes) {
  return squaresort::stable_ksort(first, last, std::move(key),
                                  detail::like_stxxl(detail::with_memory(memory_bytes)));
}

template <class Iterator>
report stable_ksort(Iterator first, Iterator last, const options& settings = {}) {
  return squaresort::stable_ksort(first, last, detail::own_key(), settings);
}

template <class Iterator>
report stable_ksort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::stable_ksort(first, last,
                                  detail::like_stxxl(detail::with_memory(memory_bytes)));
}

} // namespace squaresort

#endif
