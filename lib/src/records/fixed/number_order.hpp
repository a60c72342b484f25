#pragma once

#include "records/fixed/number_type.hpp"
#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

/// Bare numbers. They are encoded as unsigned integers, sorted by `simd_sort`, and every bit
/// comes back.
std::unique_ptr<record_order> make_number_order(const number_type& type, bool descending);

} // namespace squaresort::detail
