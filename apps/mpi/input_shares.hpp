#pragma once

#include "job/input/input_sequence.hpp"
#include "mpi/communicator.hpp"

namespace squaresort::mpi {

/// Where a record starts among all the inputs.
struct input_place {
  std::uint64_t input;
  /// Among its records if their size is known, and otherwise in the file.
  std::uint64_t offset = 0;

  auto operator<=>(const input_place&) const = default;
};

/// The place after `index` of `count` shares of about equal size. A compressed file is not divided.
input_place find_share_start(detail::input_set& inputs, unsigned index, unsigned count);

/// One rank's consecutive share of the inputs.
struct input_share {
  /// Collective. `start` is where this rank has found its share to begin. The inputs are narrowed.
  input_share(const communicator& world, detail::input_set& inputs, input_place start);

  std::vector<detail::input_range> ranges;
  std::uint64_t guessed_bytes = 0;
};

} // namespace squaresort::mpi
