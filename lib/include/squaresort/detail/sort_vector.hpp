#pragma once

#include <squaresort/detail/record_order.hpp>
#include <squaresort/detail/vector_range.hpp>
#include <squaresort/options.hpp>
#include <squaresort/report.hpp>

namespace squaresort::detail {

/// Sorts a range of a vector. Null is the empty range.
report sort_vector(const vector_range* range, const record_order& order, const options& settings);

} // namespace squaresort::detail
