#pragma once

#include <squaresort/detail/vector_range.hpp>

namespace squaresort::detail {

/// The most that one call of `allocate_region` gives.
inline constexpr std::uint64_t max_region_bytes = std::uint64_t{1} << 30U;

/// Takes any number of bytes, in one piece, from a disk of the block manager. Its block sizes
/// are template arguments, but underneath it only keeps a map of free space, so blocks of
/// power-of-two sizes can be split and joined at will. Call both inside `with_stxxl`.
region allocate_region(int disk_index, std::uint64_t num_bytes);
void free_region(region place, std::uint64_t num_bytes);

} // namespace squaresort::detail
