#pragma once

#include "cluster/messenger.hpp"
#include "job/input/input_sequence.hpp"

namespace squaresort::detail {

/// One rank's consecutive share of the inputs.
struct input_share {
  std::vector<input_range> ranges;
  std::uint64_t guessed_bytes = 0;
  std::string name; ///< Where it begins and ends.
};

/// Collective, and throws on all ranks or on none. The shares are of about equal size. A compressed
/// file is not divided, and nor is one whose order is to be checked. If a later job `must_repeat`
/// them, they go by the files' sizes, since a guess at their records depends on the budget.
input_share share_inputs(const messenger& world, input_set& inputs, bool must_repeat);

/// Collective: gives its ranges the numbers of their first records, as `number_ranges` does.
void number_share(const messenger& world, input_set& inputs, input_share& own,
                  std::size_t num_lanes);

} // namespace squaresort::detail
