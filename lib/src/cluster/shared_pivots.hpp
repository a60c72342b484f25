#pragma once

#include "cluster/messenger.hpp"
#include "engine/columns/pivots.hpp"

namespace squaresort::detail {

// Ranks hold consecutive shares of the input, so across them ties go by rank, and then by column
// and position as on one machine. Functions that take the world are collective.

/// The least of the pivots that the ranks propose: the end of a round, which every rank can hold.
std::optional<pivot> agree_on_pivot(messenger& world, const record_order& order,
                                    std::optional<pivot> proposed);

/// Sorted slices, in groups. All records of one group come before those of the next.
using slice_groups = std::vector<slice_list>;

std::uint64_t total_bytes(const slice_groups& groups);

/// Cuts this rank's slices at common pivots into consecutive parts, at most one for each rank,
/// such that part i of all ranks together has about the same size for each i. Each part has all
/// the groups and slices, though most may be empty. The pivots come from a sample of at most
/// `sample_bytes`, drawn by `seed`.
std::vector<slice_groups> divide_among_ranks(messenger& world, const record_order& order,
                                             slice_groups groups, std::size_t sample_bytes,
                                             std::uint64_t seed);

} // namespace squaresort::detail
