#pragma once

#include "records/collation/collation.hpp"
#include "records/collation/weight_reader.hpp"

namespace squaresort::detail {

/// A text, and how far its weights have been read.
struct weighed_text {
  const char* start;
  std::uint32_t size;
  std::uint32_t offset; ///< Of the first element that has not been read to its end.
  std::uint64_t word;   ///< The last that `weight_reader::read` gave.

  [[nodiscard]] std::string_view text() const { return {start, size}; }
};

/// Sorts `order`, which holds ascending indices of `texts` and is followed by as much memory again,
/// by their weights. That is nearly always the order of the collation. It reads no more of a text
/// than it takes to tell it from the others.
void sort_by_weights(const collation& rules, const weight_reader& weights, weighed_text* texts,
                     std::span<std::uint64_t> order);

} // namespace squaresort::detail
