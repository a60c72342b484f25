#pragma once

#include "job/input/input_set.hpp"

namespace squaresort::detail {

/// What packing leaves of the inputs' records in scratch, as a few short samples show. Whole
/// columns pack better. The inputs are regular files.
double packed_share(input_set& inputs);

} // namespace squaresort::detail
