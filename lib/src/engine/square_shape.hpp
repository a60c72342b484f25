#pragma once

#include "engine/loader.hpp"
#include "engine/pieces.hpp"

namespace squaresort::detail {

/// The algorithm in the paper's geometry. The size of `input` is known, and beyond memory.
/// `before_output` is called when all input has been read.
void sort_in_square_shape(sort_context& context, const sort_plan& whole, loader& input,
                          piece_consumer& output, const std::function<void()>& before_output);

} // namespace squaresort::detail
