#include "mpi/launcher.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <mpi.h>

#include <cstdlib>
#include <string_view>

namespace squaresort::mpi {
namespace {

/// The value of a variable that counts tasks, if that is more than one.
const char* several_tasks(const char* variable) {
  const char* const count = std::getenv(variable);
  return count != nullptr && std::string_view(count) != "1" ? count : nullptr;
}

void refuse_lone_slurm_task() {
  if (const char* const tasks = several_tasks("SLURM_STEP_NUM_TASKS"))
    throw usage_error(fmt::format("Slurm has started {} tasks, but this one cannot find the "
                                  "others; start them with srun --mpi=pmix",
                                  tasks));
}

/// Slurm's PMI-1 leaves no trace in the environment, so only the library can tell if it would work.
bool may_use_pmi1() {
#if defined(OPEN_MPI) && OMPI_MAJOR_VERSION < 5
  int provided = 0;
  int index = 0;
  MPI_T_init_thread(MPI_THREAD_SINGLE, &provided);
  const bool has_component = MPI_T_cvar_get_index("pmix_s1_priority", &index) == MPI_SUCCESS;
  // Open MPI 4 cannot start after its tool interface has been closed, so that stays open.
  return has_component;
#else
  return true;
#endif
}

} // namespace

void refuse_fatal_launch() {
  const bool has_launcher = std::getenv("PMIX_RANK") != nullptr ||
                            std::getenv("PMI_RANK") != nullptr ||
                            std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
  if (!has_launcher && several_tasks("SLURM_STEP_NUM_TASKS") != nullptr && !may_use_pmi1())
    refuse_lone_slurm_task();
}

void refuse_lone_task() {
  for (const char* const variable : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"}) {
    if (const char* const tasks = several_tasks(variable))
      throw usage_error(
          fmt::format("the launcher has started {} processes, but this one cannot find the others; "
                      "use the mpirun of the MPI that squaresort-mpi was built with",
                      tasks));
    if (std::getenv(variable) != nullptr) return; // One process of mpirun, within a larger step.
  }
  refuse_lone_slurm_task();
}

} // namespace squaresort::mpi
