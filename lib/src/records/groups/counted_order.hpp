#pragma once

#include "records/counted_record.hpp"
#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

/// For counted records of `order`, which has a terminator, does not recode, and outlives the
/// result.
std::unique_ptr<record_order> make_counted_order(const record_order& order);

} // namespace squaresort::detail
