#include "job/setup/free_space.hpp"

#include "support/bytes.hpp"
#include "support/system/machine.hpp"
#include "support/system/storage.hpp"

#include <sys/quota.h>
#include <sys/statvfs.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// False only where the kernel says that there is none.
bool may_have_quota(const file_system& system, [[maybe_unused]] const file& probe) {
  if (system.type == "tmpfs") return false; // A claim there would take the memory.
  if (const std::filesystem::path folder = system.btrfs_folder(); !folder.empty()) {
    std::error_code ignored;
    return std::filesystem::exists(folder / "qgroups", ignored);
  }
#ifdef SYS_quotactl_fd
  const auto is_off = [&](unsigned kind) {
    dqinfo info{};
    return ::syscall(SYS_quotactl_fd, probe.fd(), QCMD(unsigned{Q_GETINFO}, kind), 0, &info) != 0 &&
           errno == ESRCH;
  };
  return !is_off(USRQUOTA) || !is_off(GRPQUOTA);
#else
  return true;
#endif
}

/// Claims as much of `wanted_bytes` as the quota allows, to the mebibyte. Any other shortage is
/// left to the figures of the file system.
std::uint64_t claim_within_quota(free_space::place& from, std::uint64_t wanted_bytes) {
  const std::uint64_t longest = std::min(from.probe.max_size(), file_size_limit());
  std::uint64_t got = 0;
  for (std::uint64_t step = wanted_bytes; got < wanted_bytes;) {
    step = std::min({step, wanted_bytes - got, longest - from.claimed});
    if (step == 0) break;
    if (from.probe.reserve(from.claimed, step)) {
      from.claimed += step;
      got += step;
      continue;
    }
    if (errno != EDQUOT) break;
    from.hit_quota = true;
    if (step <= mib) return got;
    step /= 2;
  }
  return wanted_bytes;
}

} // namespace

free_space::~free_space() {
  // Some file systems free a closed file's blocks only later, and the job wants them now.
  for (const auto& [key, each] : places_) {
    if (each.claimed > 0) std::ignore = ::ftruncate(each.probe.fd(), 0);
  }
}

free_space::place& free_space::at(const std::filesystem::path& folder, const std::string& name) {
  file probe = file::nameless(calls_, folder, name);
  struct statvfs space{};
  ::fstatvfs(probe.fd(), &space);
  const auto [entry, is_new] = places_.try_emplace({probe.status().st_dev, space.f_blocks});
  place& found = entry->second;
  if (!is_new) return found;

  const file_system system = file_system::of(folder);
  found.pool = system.pool();
  found.left = probe.free_bytes();
  found.tries_claims = try_claims_ && may_have_quota(system, probe);
  found.probe = std::move(probe);
  left_in_pool_[found.pool] = std::max(left_in_pool_[found.pool], found.left);
  return found;
}

std::uint64_t free_space::take(place& from, std::uint64_t wanted_bytes) {
  std::uint64_t& in_pool = left_in_pool_.at(from.pool);
  std::uint64_t taken = std::min({wanted_bytes, from.left, in_pool});
  if (from.tries_claims) taken = claim_within_quota(from, taken);
  from.left -= taken;
  in_pool -= taken;
  return taken;
}

} // namespace squaresort::detail
