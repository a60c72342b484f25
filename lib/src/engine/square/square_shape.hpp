#pragma once

#include "engine/context.hpp"
#include "engine/input/loader.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// The algorithm in the paper's geometry. The size of `input` is known, and beyond memory.
void sort_in_square_shape(sort_context& context, const sort_plan& whole, loader& input,
                          sink& output);

} // namespace squaresort::detail
