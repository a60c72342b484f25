#pragma once

#include "cluster/stretches.hpp"
#include "engine/output/bucket_writer.hpp"
#include "formats/file_format.hpp"

namespace squaresort::detail {

/// Collective. Which stretches run side by side, about `at_once` of them, and their shares of the
/// memory.
std::vector<wave> make_waves(const messenger& world, const rank_columns& own,
                             std::span<const stretch> stretches, std::size_t at_once);

/// What this rank's records of each stretch take in a plain output. `rows` are its readers' totals.
std::vector<std::uint64_t> measure_stretches(const file_format& format, piece_sorter& workers,
                                             bucket_source& source,
                                             std::span<const stretch> stretches,
                                             const row_totals& rows);

} // namespace squaresort::detail
