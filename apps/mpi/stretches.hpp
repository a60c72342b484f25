#pragma once

#include "engine/fitted_shape.hpp"
#include "mpi/communicator.hpp"

namespace squaresort::mpi {

/// The records between two pivots that all ranks share. Each part of the output is one stretch or
/// several, and each stretch is a skew transpose of its own.
struct stretch {
  std::size_t part;
  std::span<detail::column>
      columns; ///< This rank's, from the first to the last that has any of it.
  std::vector<detail::column_cursor> cursors;
};

struct division {
  std::vector<stretch> stretches; ///< In order, and of about equal size.
  /// The ranks hold different keys, as with sorted input. One stretch at a time would then leave
  /// most of their disks idle, so there is one for each rank at least.
  bool ranks_lie_apart = false;
};

/// Collective. If there is anything to decide, it reads the columns' indexes, and for each pivot
/// a frame of each column. In a unique sort, no pivot parts equal records.
division divide_into_stretches(communicator& world, detail::sort_context& context,
                               detail::piece_sorter& workers,
                               const detail::fitted_sort::reduced_columns& own,
                               std::size_t num_parts);

} // namespace squaresort::mpi
