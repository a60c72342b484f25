#include "support/system/machine.hpp"

#include "support/bytes.hpp"
#include "support/system/kernel_files.hpp"
#include "support/system/storage.hpp"
#include "support/text.hpp"

#include <linux/magic.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

/// This process's cgroup folders and their parents, in the unified and the older hierarchies.
std::vector<fs::path> cgroup_folders(const fs::path& root) {
  std::vector<fs::path> folders;
  for (const std::string& line : lines_in(root / "proc/self/cgroup")) {
    // The fields are a number, the controllers, and a path that may hold colons of its own.
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    folders.push_back(root / "sys/fs/cgroup" / fields[1]);
    const fs::path group = line.substr(fields[0].size() + fields[1].size() + 2);
    for (const fs::path& step : group.relative_path()) folders.push_back(folders.back() / step);
  }
  return folders;
}

} // namespace

std::uint64_t usable_memory(const fs::path& root) {
  auto least = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) == 0) least = std::min<std::uint64_t>(least, limit.rlim_cur);
  }
  for (const fs::path& folder : cgroup_folders(root)) {
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      least = std::min(least, number_in(folder / name).value_or(least));
    }
  }
  return least;
}

unsigned usable_cpus(const fs::path& root) {
  cpu_set_t allowed;
  const bool known = ::sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  auto least =
      static_cast<std::uint64_t>(known ? CPU_COUNT(&allowed) : ::sysconf(_SC_NPROCESSORS_ONLN));
  for (const fs::path& folder : cgroup_folders(root)) {
    const std::uint64_t quota =
        number_in(folder / "cpu.max").value_or(number_in(folder / "cpu.cfs_quota_us").value_or(0));
    const std::uint64_t period = number_in(folder / "cpu.max", 1)
                                     .value_or(number_in(folder / "cpu.cfs_period_us").value_or(0));
    if (quota > 0 && period > 0) least = std::min(least, divide_up(quota, period));
  }
  return static_cast<unsigned>(std::max<std::uint64_t>(least, 1));
}

options with_defaults(options given) {
  if (given.memory == 0) given.memory = std::max<std::uint64_t>(usable_memory() / 4, 16 * mib);
  if (given.threads == 0) given.threads = usable_cpus();
  return given;
}

std::uint64_t file_size_limit() {
  rlimit limit{};
  return ::getrlimit(RLIMIT_FSIZE, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

bool is_spinning(const fs::path& path) { return num_spindles(path) > 0; }

bool is_in_ram(const fs::path& path) {
  struct statfs status{};
  return ::statfs(path.c_str(), &status) == 0 &&
         (status.f_type == TMPFS_MAGIC || status.f_type == RAMFS_MAGIC);
}

std::optional<std::filesystem::path> path_from_environment(const char* name) {
  const char* const value = std::getenv(name);
  if (value == nullptr || *value == '\0') return std::nullopt;
  return value;
}

} // namespace squaresort::detail
