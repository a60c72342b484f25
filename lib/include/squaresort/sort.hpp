#pragma once

#include <squaresort/detail/require_cpp20.hpp>

#include <squaresort/detail/choose_order.hpp>
#include <squaresort/detail/sort_vector.hpp>
#include <squaresort/error.hpp>

#include <stxxl/vector>

/// Sorting a range of an `stxxl::vector`. See docs/api.md.
///
/// If a sort of a managed vector throws, the vector holds what it held before. The comparator is
/// called from several threads at once unless `options::threads` is 1. Nothing else may use the
/// vector meanwhile.
namespace squaresort {
namespace detail {

template <class T>
concept order_argument = !std::is_arithmetic_v<T> && !std::is_same_v<T, options>;

struct own_key {
  auto operator()(const auto& record) const { return record.key(); }
};

} // namespace detail

template <class Iterator, detail::order_argument Compare = std::less<>>
report sort(Iterator first, Iterator last, Compare compare = {}, const options& settings = {}) {
  return detail::sort_range(first, last,
                            *detail::order_for_comparator<detail::record_of<Iterator>, false>(
                                std::move(compare), settings.guess_keys),
                            settings);
}

template <class Iterator, class Compare>
report sort(Iterator first, Iterator last, Compare compare, std::size_t memory_bytes) {
  return squaresort::sort(first, last, std::move(compare), options{.memory = memory_bytes});
}

template <class Iterator> report sort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::sort(first, last, std::less<>(), memory_bytes);
}

template <class Iterator> report sort(Iterator first, Iterator last, const options& settings) {
  return squaresort::sort(first, last, std::less<>(), settings);
}

/// As `sort`, and equal records keep their order.
template <class Iterator, detail::order_argument Compare = std::less<>>
report stable_sort(Iterator first, Iterator last, Compare compare = {},
                   const options& settings = {}) {
  return detail::sort_range(first, last,
                            *detail::order_for_comparator<detail::record_of<Iterator>, true>(
                                std::move(compare), settings.guess_keys),
                            settings);
}

template <class Iterator, class Compare>
report stable_sort(Iterator first, Iterator last, Compare compare, std::size_t memory_bytes) {
  return squaresort::stable_sort(first, last, std::move(compare), options{.memory = memory_bytes});
}

template <class Iterator>
report stable_sort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::stable_sort(first, last, std::less<>(), memory_bytes);
}

template <class Iterator>
report stable_sort(Iterator first, Iterator last, const options& settings) {
  return squaresort::stable_sort(first, last, std::less<>(), settings);
}

/// Sorts by `key(record)`, ascending. Numbers, and pairs, tuples and arrays of them, take the
/// vector kernel with no guess.
template <class Iterator, detail::order_argument Key>
report ksort(Iterator first, Iterator last, Key key, const options& settings = {}) {
  return detail::sort_range(first, last,
                            *detail::order_for_key<detail::record_of<Iterator>, false>(
                                std::move(key), settings.guess_keys),
                            settings);
}

template <class Iterator, class Key>
report ksort(Iterator first, Iterator last, Key key, std::size_t memory_bytes) {
  return squaresort::ksort(first, last, std::move(key), options{.memory = memory_bytes});
}

/// Sorts by `record.key()`.
template <class Iterator>
report ksort(Iterator first, Iterator last, const options& settings = {}) {
  return squaresort::ksort(first, last, detail::own_key(), settings);
}

template <class Iterator> report ksort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::ksort(first, last, options{.memory = memory_bytes});
}

/// As `ksort`, and records with equal keys keep their order.
template <class Iterator, detail::order_argument Key>
report stable_ksort(Iterator first, Iterator last, Key key, const options& settings = {}) {
  using record = detail::record_of<Iterator>;
  return detail::sort_range(
      first, last, *detail::order_for_key<record, true>(std::move(key), settings.guess_keys),
      settings);
}

template <class Iterator, class Key>
report stable_ksort(Iterator first, Iterator last, Key key, std::size_t memory_bytes) {
  return squaresort::stable_ksort(first, last, std::move(key), options{.memory = memory_bytes});
}

template <class Iterator>
report stable_ksort(Iterator first, Iterator last, const options& settings = {}) {
  return squaresort::stable_ksort(first, last, detail::own_key(), settings);
}

template <class Iterator>
report stable_ksort(Iterator first, Iterator last, std::size_t memory_bytes) {
  return squaresort::stable_ksort(first, last, options{.memory = memory_bytes});
}

} // namespace squaresort
