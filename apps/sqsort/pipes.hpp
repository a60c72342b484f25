#pragma once

#include "sqsort/short/short_operands.hpp"

namespace squaresort::gnu {

// Whether a pipe is short shows only at its end. So sqsort reads on, and if there is too much, it
// leaves what it took in a file in memory, which the engine sorts ahead of the pipe's rest.

/// Whether `hand_over` can work in this process.
bool can_hand_over();

/// Whether the writers of all pipes end, with less than a pipe can hold, before the engine could
/// have started. It consumes nothing.
bool end_soon(std::span<const operand> inputs);

/// Keeps `taken`, and the rest of its last line, for the engine that this process will become.
/// `input` is the pipe's index among the operands. Throws `io_error`.
void hand_over(std::size_t input, int pipe, std::string_view taken, char terminator);

/// In the engine: puts each file that was handed over before its pipe.
void take_over(std::vector<std::string>& inputs);

} // namespace squaresort::gnu
