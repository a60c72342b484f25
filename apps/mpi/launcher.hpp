#pragma once

// Launchers and MPI libraries that do not speak with each other.

namespace squaresort::mpi {

/// Before MPI starts, since Open MPI may abort there if no launcher tells it of the others.
void refuse_fatal_launch();
/// In a world of one rank. Throws `usage_error` if a launcher has started more, since each would
/// then sort everything into the same output.
void refuse_lone_task();

} // namespace squaresort::mpi
