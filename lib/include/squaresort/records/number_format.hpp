#pragma once

#include <squaresort/records/number_type.hpp>
#include <squaresort/records/record_format.hpp>

#include <memory>

namespace squaresort::detail {

/// Bare numbers. They are encoded as unsigned integers, sorted by `vector_sort`, and every bit
/// comes back.
std::unique_ptr<record_format> make_number_format(const number_type& type, bool descending);

} // namespace squaresort::detail
