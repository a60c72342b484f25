#pragma once

#include <squaresort/detail/record_order.hpp>
#include <squaresort/detail/vector_range.hpp>
#include <squaresort/error.hpp>
#include <squaresort/options.hpp>
#include <squaresort/report.hpp>

namespace squaresort::detail {

/// Sorts a range of a vector. Null is the empty range.
report sort_vector(const vector_range* range, const record_order& order, const options& settings);

template <class Iterator>
report sort_range(const Iterator& first, const Iterator& last, const record_order& order,
                  const options& settings) {
  static_assert(
      requires {
        first.parent_vector();
        *first.bid() = *first.bid();
      }, "squaresort sorts through the non-const iterators of an stxxl::vector; for other ranges "
         "use sort_in_memory");
  if (first.parent_vector() != last.parent_vector() || last < first ||
      first.parent_vector()->end() < last) {
    throw usage_error("the iterators are not a range of one vector");
  }
  if (first == last) return sort_vector(nullptr, order, settings);
  const vector_range range = describe_range(first, last);
  return sort_vector(&range, order, settings);
}

template <class Iterator> using record_of = typename std::iterator_traits<Iterator>::value_type;

} // namespace squaresort::detail
