#pragma once

#include "formats/npy/npy_header.hpp"
#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

struct npy_key {
  npy_values values;
  bool descending = false;
};

/// Rows in the order of `numpy.sort` for each key's values in turn: NaN and NaT are greatest, and
/// the two zeros are equal. Stable. Throws `usage_error` for extended floats, whose bits depend on
/// the machine that wrote them.
std::unique_ptr<record_order> make_npy_order(std::size_t row_bytes, std::span<const npy_key> keys);

} // namespace squaresort::detail
