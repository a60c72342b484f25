#pragma once

#include "records/record_order.hpp"

#include <squaresort/detail/core.hpp>

#include <memory>

namespace squaresort::detail {

/// The order of a C++ type, whose kernels the host compiled. That of a comparator is an
/// `opaque_order`. What the host's code throws arrives as a `host_exception`.
/// It may guess keys. At most `comparing_threads` are in the host's code at
/// once, unless that is 0.
std::unique_ptr<record_order> import_order(std::shared_ptr<const core::order> theirs,
                                           bool guess_keys = false, unsigned comparing_threads = 0);

/// For an order that outlives its use.
inline std::shared_ptr<const core::order> borrow(const core::order& theirs) {
  return {std::shared_ptr<void>(), &theirs};
}

} // namespace squaresort::detail
