#pragma once

#include <squaresort/io/vector_range.hpp>
#include <squaresort/options.hpp>
#include <squaresort/records/record_format.hpp>
#include <squaresort/report.hpp>

namespace squaresort::detail {

/// Sorts a range of a vector. Null is the empty range.
report sort_vector(const vector_range* range, const record_format& format, const options& settings);

} // namespace squaresort::detail
