#pragma once

#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

/// The order of records that carry their normalised keys (key_bytes.hpp): the keys, `keys_end`, any
/// bytes but zero, and `record_end`. Stable.
std::unique_ptr<record_order> make_keyed_order(char terminator = '\0');

} // namespace squaresort::detail
