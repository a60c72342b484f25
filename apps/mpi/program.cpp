#include "mpi/program.hpp"

#include "cluster/cluster_sort.hpp"
#include "common/order_flags.hpp"
#include "common/process.hpp"
#include "common/progress_display.hpp"
#include "common/resources.hpp"
#include "mpi/communicator.hpp"
#include "mpi/launcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <thread>

namespace squaresort::mpi {
namespace {

constexpr std::string_view usage =
    "Usage: mpirun ... squaresort-mpi [sort|merge] INPUT... -o OUTPUT [OPTION...]\n\n"
    "Sorts or merges files on a shared file system with many machines. Resources are each "
    "rank's.\n";
constexpr std::string_view examples = "  mpirun -n 8 --bind-to none squaresort-mpi /shared/in "
                                      "--format gensort -S 32GiB -T /local -o /shared/out\n";

cli::flag_set flags() {
  cli::flag_set all("Options");
  all.value("output,o", "FILE",
            "write to FILE, which may be an input; several are consecutive parts")
      .value("stats", "FILE", "write totals and each rank's figures as JSON")
      .flag("version", "show the version")
      .value(
          "checkpoint", "DIR",
          "save each rank's sorted share in DIR, which all can see; the same command then resumes")
      .include(cli::order_flags())
      .include(cli::operation_flags())
      .include(cli::resources::flags());
  return all;
}

/// What a rank has been told to do.
struct command {
  command(const cli::arguments& given, bool is_first, const detail::environment& beneath)
      : machine(given), job(cli::job_from_order_flags(given)),
        display(is_first && machine.shows_progress()), settings(machine.config.settings) {
    if (!given.has("output")) throw usage_error("--output is required: the ranks write to files");
    machine.apply_to(job);
    cli::name_files(given, job);
    given.refuse_unrepeated_flag();
    if (!is_first) job.on_warning = nullptr;
    if (!is_first) job.stats.clear();
    settings.environment = beneath;
    settings.progress = [this](const progress& now) { display.update(now); };
  }

  cli::resources machine;
  file_job job;
  cli::progress_display display;
  options settings;
};

/// Prints the exception that is being handled, and returns its status.
int report_failure(const communicator& world) {
  const auto [message, status] = cli::describe_failure();
  cli::print_error(fmt::format("squaresort-mpi: rank {}: {}\n", world.rank(), message));
  return status;
}

/// Ends the job from the middle of the work, when the other ranks are not listening. Several may
/// fail at once; the one that manages to delete the unfinished output speaks for all.
[[noreturn]] void abort_job(const communicator& world, std::span<const std::string> unfinished) {
  if (!unfinished.empty() && ::unlink(unfinished.front().c_str()) != 0)
    std::this_thread::sleep_for(std::chrono::seconds(5));
  for (const std::string& path : unfinished) ::unlink(path.c_str());
  communicator::abort(report_failure(world));
}

/// Throws on all ranks or on none.
void run_command(communicator& world, std::span<const std::string> words,
                 const detail::environment& beneath) {
  // A file of that name is an input, as it is for a command that names no action.
  const bool names_action = !words.empty() && (words[0] == "sort" || words[0] == "merge") &&
                            ::access(words[0].c_str(), F_OK) != 0;
  const bool merges = names_action && words[0] == "merge";
  std::optional<command> given;
  world.together([&] {
    const cli::arguments parsed(words.subspan(names_action ? 1 : 0), flags());
    if (!parsed.has("help") && !parsed.has("version")) {
      if (world.size() == 1) refuse_lone_task();
      given.emplace(parsed, world.rank() == 0, beneath);
    } else if (world.rank() == 0 && !parsed.print_help(usage, examples)) {
      cli::print(cli::version_text("squaresort-mpi"));
    }
  });
  if (!given) return;

  detail::cluster_sort sort(world, given->job, given->settings,
                            merges ? detail::input_state::sorted : detail::input_state::unsorted);
  try {
    sort.run();
  } catch (const std::exception&) {
    abort_job(world, sort.unfinished_files());
  }
  given->display.finish(sort.publish());
}

} // namespace

int run_rank(std::span<const std::string> words, const detail::environment& machine) {
  refuse_fatal_launch();
  communicator world;
  int status = cli::success;
  try {
    run_command(world, words, machine);
  } catch (const detail::failed_elsewhere&) {
    status = cli::check_failed; // Less than the status of the rank that speaks.
  } catch (const std::exception&) {
    status = report_failure(world);
  }
  return static_cast<int>(world.greatest(static_cast<std::uint64_t>(status)));
}

} // namespace squaresort::mpi
