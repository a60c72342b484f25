#pragma once

#include "cluster/stretches.hpp"
#include "engine/output/bucket_writer.hpp"
#include "formats/file_format.hpp"

namespace squaresort::detail {

/// Collective. Which stretches run side by side, about `at_once` of them, and their shares of the
/// memory.
std::vector<wave> make_waves(const messenger& world, const rank_columns& own,
                             std::span<const stretch> stretches, std::size_t at_once);

/// What this rank's records of each stretch take in a plain output. That may be known `of_all`
/// together.
std::vector<std::uint64_t> measure_stretches(const file_format& format, piece_sorter& workers,
                                             bucket_source& source,
                                             std::span<const stretch> stretches,
                                             std::optional<std::uint64_t> of_all);

} // namespace squaresort::detail
