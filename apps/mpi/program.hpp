#pragma once

#include <squaresort/options.hpp>

#include <span>
#include <string>

namespace squaresort::mpi {

/// All that one rank of squaresort-mpi does with its arguments. Returns the exit status.
int run_rank(std::span<const std::string> words, const detail::environment& machine = {});

} // namespace squaresort::mpi
