#pragma once

#include "records/keys/line_key_writer.hpp"
#include "records/record_order.hpp"

namespace squaresort::detail {

/// Lines in any order of GNU sort, in any locale. It takes one key at a time, and only for the
/// lines that the earlier ones left tied. The records are bare lines, or else those of
/// keyed_line.hpp. Stable.
std::unique_ptr<record_order> make_staged_order(std::shared_ptr<const line_key_writer> keys,
                                                bool lines_carry_keys);

} // namespace squaresort::detail
