#pragma once

#include "host/heap_chunk.hpp"
#include "host/vector_blocks.hpp"

#include <squaresort/report.hpp>

// Starting the engine costs more than sorting a few thousand records. So a short range of a vector
// is one chunk on the heap, and the calling thread reads and writes its blocks.
namespace squaresort::detail {

bool is_short(const core::vector_range& range, const record_order& order, const options& settings);

/// Nothing, and no change, if one of the disks is full.
std::optional<report> sort_short_range(vector_blocks& blocks, const record_order& order,
                                       const options& settings);

} // namespace squaresort::detail
