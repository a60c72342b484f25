#include "mpi/program.hpp"

#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "mpi/cluster_sort.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <thread>

namespace squaresort::mpi {
namespace {

constexpr std::string_view usage =
    "Usage: mpirun ... squaresort-mpi INPUT... --format F -o OUTPUT [OPTION...]\n\n"
    "Sorts files on a shared file system with many machines. Resources are each rank's.\n";
constexpr std::string_view examples = "  mpirun -n 8 --bind-to none squaresort-mpi /shared/in "
                                      "--format gensort -S 32GiB -T /local -o /shared/out\n";

cli::flag_set flags() {
  cli::flag_set all("Options");
  all.value("output,o", "FILE",
            "write to FILE, which may be an input; several are consecutive parts")
      .value("stats", "FILE", "write totals and each rank's figures as JSON")
      .flag("version", "show the version")
      .value("checkpoint", "", nullptr)
      .value("limit", "", nullptr)
      .include(cli::order_flags())
      .include(cli::resources::flags());
  return all;
}

void report_failure(const communicator& world, const std::string& message) {
  cli::print_error(fmt::format("squaresort-mpi: rank {}: {}\n", world.rank(), message));
}

/// Runs a step on every rank. If any fail, the first of them speaks and all get its status.
int together(communicator& world, const std::function<void()>& step) {
  std::pair<std::string, cli::exit_status> failure{"", cli::success};
  try {
    step();
  } catch (const std::exception&) {
    failure = cli::describe_failure();
  }
  const std::vector<std::uint64_t> statuses =
      world.all_gather(static_cast<std::uint64_t>(failure.second));
  const auto first =
      std::ranges::find_if(statuses, [](std::uint64_t status) { return status != 0; });
  if (first == statuses.end()) return cli::success;
  if (first - statuses.begin() == world.rank()) report_failure(world, failure.first);
  return static_cast<int>(*first);
}

/// Ends the job from the middle of the work, when the other ranks are not listening. Several may
/// fail at once; the one that manages to delete the unfinished output speaks for all.
[[noreturn]] void abort_job(const communicator& world, std::span<const std::string> unfinished) {
  const auto [message, status] = cli::describe_failure();
  if (!unfinished.empty() && ::unlink(unfinished.front().c_str()) != 0)
    std::this_thread::sleep_for(std::chrono::seconds(5));
  for (const std::string& path : unfinished) ::unlink(path.c_str());
  report_failure(world, message);
  communicator::abort(status);
}

/// Without its MPI plugin, srun starts each task as a job of its own, which would sort everything.
void refuse_lone_slurm_task() {
  const char* const tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  const bool is_by_mpirun = std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr;
  if (is_by_mpirun || tasks == nullptr || std::string_view(tasks) == "1") return;
  throw usage_error(fmt::format("Slurm has started {} tasks, but this one cannot find the others; "
                                "start them with srun --mpi=pmix",
                                tasks));
}

} // namespace

int run_rank(std::span<const std::string> words, const detail::environment& machine) {
  // Open MPI may abort as it starts if no launcher is there to tell it of the others.
  if (std::getenv("PMIX_RANK") == nullptr && std::getenv("PMI_RANK") == nullptr)
    refuse_lone_slurm_task();
  communicator world;
  std::optional<cluster_sort> sort;
  int status = together(world, [&] {
    const cli::arguments given(words, flags());
    if (!given.has("help") && !given.has("version")) {
      if (world.size() == 1) refuse_lone_slurm_task();
      sort.emplace(world, given, machine);
    } else if (world.rank() == 0 && !given.print_help(usage, examples)) {
      cli::print(cli::version_text("squaresort-mpi"));
    }
  });
  if (status != cli::success || !sort) return status;

  const std::string first_job = world.broadcast(sort->job_description());
  status = together(world, [&] {
    if (sort->job_description() != first_job)
      throw usage_error("it has " + sort->job_description() + ", but rank 0 has " + first_job +
                        "; give every rank the same order, input, output and --memory");
  });
  if (status != cli::success) return status;
  sort->divide_input();
  status = together(world, [&] { sort->open_disks(); });
  if (status != cli::success) return status;

  shared_output& output = sort->output();
  output.agree_on_names();
  status = together(world, [&] {
    if (world.rank() == 0) output.create();
  });
  if (status != cli::success) return status;
  status = together(world, [&] { output.open(); });
  if (status != cli::success) return status;

  try {
    sort->run();
  } catch (const std::exception&) {
    abort_job(world, output.names);
  }
  return together(world, [&] {
    if (world.rank() == 0) sort->publish();
  });
}

} // namespace squaresort::mpi
