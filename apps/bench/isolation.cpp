#include "bench/isolation.hpp"

#include "common/process.hpp"
#include "io/scratch/private_disk.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <hwy/targets.h>
#include <spawn.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>

namespace squaresort::bench {
namespace {

/// -1 if it did not exit by itself.
int wait_for(pid_t child) {
  int status = 0;
  return ::waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

} // namespace

std::filesystem::path output_path(const std::filesystem::path& folder, int process_id) {
  return folder / fmt::format(".squaresort-bench-{}", process_id);
}

std::optional<measurement> run_isolated(const workload& work, const cli::resources& settings,
                                        const std::function<void(trial&)>& variant) {
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) throw io_error("cannot make a pipe", errno);
  const detail::file from_child(detail::system_calls::real(), ends[0], "a pipe");
  detail::file to_parent(detail::system_calls::real(), ends[1], "a pipe");
  ::sync(); // What the last run left for the disk to do must not count against this one.
  const pid_t child = ::fork();
  if (child < 0) throw io_error("cannot start a process", errno);
  const auto output =
      output_path(detail::choose_disks(settings.config.disks, disk_type::ssd).front().folder,
                  child == 0 ? ::getpid() : child);
  cli::remove_on_signal(output);
  if (child == 0) {
    ::prctl(PR_SET_PDEATHSIG, SIGTERM);
    ::_exit(cli::run_reporting_errors("squaresort-bench", [&] {
      if (work.avx2) hwy::DisableTargets(HWY_AVX2 - 1); // Better targets have lower bits.
      trial run(work, settings);
      run.start_simulation();
      variant(run);
      to_parent.write({reinterpret_cast<const char*>(&run.result), sizeof run.result});
      return cli::success;
    }));
  }
  to_parent.close();
  measurement result;
  const bool reported =
      from_child.read({reinterpret_cast<char*>(&result), sizeof result}, {}) == sizeof result;
  const bool finished = wait_for(child) == 0 && reported;
  std::filesystem::remove(output);
  for (const char* suffix : {checkpoint_suffix, array_suffix, copy_suffix, scratch_suffix})
    std::filesystem::remove_all(output.native() + suffix);
  return finished ? std::optional(result) : std::nullopt;
}

int run_program(std::vector<std::string> words, int also_allowed) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  pid_t child = 0;
  const bool started =
      ::posix_spawnp(&child, pointers.front(), nullptr, nullptr, pointers.data(), environ) == 0;
  const int status = started ? wait_for(child) : -1;
  if (status != 0 && status != also_allowed) throw io_error("a contender's program failed");
  return status;
}

} // namespace squaresort::bench
