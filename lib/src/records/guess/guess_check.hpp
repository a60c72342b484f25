#pragma once

#include "records/fixed/opaque_order.hpp"
#include "records/guess/field_evidence.hpp"
#include "records/guess/guessed_keys.hpp"

namespace squaresort::detail {

/// Asks the comparator about every pair of neighbours among records that were sorted by `guess`,
/// and sorts by the comparator each run of equal keys that is not in order.
///
/// Returns whether the records are now in the comparator's order. For a stable order they are then
/// as a stable sort leaves them, since neighbours with different keys must not be equal. Some of
/// the pairs that the guess did not foresee go to `surprises`.
bool check_guess(const opaque_order& order, const guessed_keys& guess, std::span<char> records,
                 std::span<char> workspace, field_evidence& surprises);

} // namespace squaresort::detail
