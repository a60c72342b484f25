#pragma once

#include <cstdint>
#include <span>

namespace squaresort::detail {

/// Merges two ascending ranges into `out`, a vector at a time, on the best instruction set of this
/// CPU. A pass costs about a tenth of a `vector_sort` in the cache.
void vector_merge(std::span<const std::uint32_t> left, std::span<const std::uint32_t> right,
                  std::uint32_t* out);
void vector_merge(std::span<const std::uint64_t> left, std::span<const std::uint64_t> right,
                  std::uint64_t* out);

} // namespace squaresort::detail
