#include "support/machine.hpp"

#include "support/text.hpp"

#include <squaresort/detail/bytes.hpp>

#include <fmt/core.h>
#include <linux/magic.h>
#include <sched.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <optional>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

/// The first number in a file; nothing for "max", "-1" or no such file.
std::optional<std::uint64_t> number_in(const fs::path& path) {
  std::int64_t value = -1;
  if (std::ifstream(path) >> value && value >= 0) return value;
  return std::nullopt;
}

/// This process's cgroup folders and their parents, in the unified and the older hierarchies.
std::vector<fs::path> cgroup_folders() {
  std::vector<fs::path> folders;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const auto fields = split(line, ':');
    if (fields.size() < 3) continue;
    folders.push_back(fs::path("/sys/fs/cgroup") / fields[1]);
    for (const fs::path& step : fs::path(fields[2]).relative_path()) {
      folders.push_back(folders.back() / step);
    }
  }
  return folders;
}

} // namespace

std::uint64_t usable_memory() {
  auto least = static_cast<std::uint64_t>(::sysconf(_SC_PHYS_PAGES) * ::sysconf(_SC_PAGESIZE));
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit limit{};
    if (::getrlimit(resource, &limit) == 0) least = std::min<std::uint64_t>(least, limit.rlim_cur);
  }
  for (const fs::path& folder : cgroup_folders()) {
    for (const char* name : {"memory.max", "memory.high", "memory.limit_in_bytes"}) {
      least = std::min(least, number_in(folder / name).value_or(least));
    }
  }
  return least;
}

unsigned usable_cpus() {
  cpu_set_t allowed;
  const bool known = ::sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  auto least =
      static_cast<std::uint64_t>(known ? CPU_COUNT(&allowed) : ::sysconf(_SC_NPROCESSORS_ONLN));
  for (const fs::path& folder : cgroup_folders()) {
    std::uint64_t quota = 0;
    std::uint64_t period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      quota = number_in(folder / "cpu.cfs_quota_us").value_or(0);
      period = number_in(folder / "cpu.cfs_period_us").value_or(0);
    }
    if (quota > 0 && period > 0) least = std::min(least, divide_up(quota, period));
  }
  return static_cast<unsigned>(std::max<std::uint64_t>(least, 1));
}

bool is_spinning(const fs::path& path) {
  struct stat status{};
  if (::stat(path.c_str(), &status) != 0) return false;
  std::error_code ignored;
  const fs::path device = fs::canonical(
      fmt::format("/sys/dev/block/{}:{}", major(status.st_dev), minor(status.st_dev)), ignored);
  const std::string name = device.filename();
  if (name.empty() || name.starts_with("vd") || name.starts_with("xvd") ||
      name.starts_with("loop")) {
    return false;
  }
  // A partition has no queue of its own.
  const fs::path whole = fs::exists(device / "queue", ignored) ? device : device.parent_path();
  return number_in(whole / "queue/rotational") == 1U;
}

bool is_in_ram(const fs::path& path) {
  struct statfs status{};
  return ::statfs(path.c_str(), &status) == 0 &&
         (status.f_type == TMPFS_MAGIC || status.f_type == RAMFS_MAGIC);
}

} // namespace squaresort::detail
