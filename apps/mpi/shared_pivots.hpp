#pragma once

#include "engine/pivots.hpp"
#include "mpi/communicator.hpp"

namespace squaresort::mpi {

// Ranks hold consecutive shares of the input, so across them ties go by rank, and then by column
// and position as on one machine. Both functions are collective.

/// The least of the pivots that the ranks propose: the end of a round, which every rank can hold.
std::optional<detail::pivot> agree_on_pivot(communicator& world, const detail::record_order& order,
                                            std::optional<detail::pivot> proposed);

/// Cuts this rank's `slices` at common pivots into consecutive parts, at most one for each rank,
/// such that part i of all ranks together has about the same size for each i. The pivots come from
/// a sample of at most `sample_bytes`, drawn by `seed`.
std::vector<detail::slice_list> divide_among_ranks(communicator& world,
                                                   const detail::record_order& order,
                                                   detail::slice_list slices,
                                                   std::size_t sample_bytes, std::uint64_t seed);

} // namespace squaresort::mpi
