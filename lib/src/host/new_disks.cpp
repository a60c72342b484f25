#include "host/new_disks.hpp"

#include "io/scratch/private_disk.hpp"
#include "support/bytes.hpp"
#include "support/system/machine.hpp"

#include <squaresort/error.hpp>

#include <sys/mman.h>

#include <algorithm>
#include <deque>

namespace squaresort::detail {
namespace {

file make_stand_in() {
  file created(system_calls::real(), ::memfd_create("squaresort", MFD_CLOEXEC), "a file in memory");
  const int cause = errno;
  if (created.fd() < 0) throw io_error("cannot make " + created.name(), cause);
  return created;
}

/// How long an empty file can be made at no cost.
std::uint64_t sparse_room(const file& empty, std::uint64_t cap_bytes) {
  const std::uint64_t room = round_down(
      std::min({cap_bytes, empty.free_bytes(), file_size_limit(), std::uint64_t{gib} * mib}), mib);
  if (room == 0) return 0;
  empty.truncate(mib);
  const bool sparse = held_bytes(empty.status()) < mib;
  empty.truncate(0);
  return sparse ? room : 0;
}

/// Owns what a `core::new_disk` refers to.
struct offered_disk {
  explicit offered_disk(const scratch_disk& spec)
      : scratch(make_scratch_file(system_calls::real(), spec)), stand_in(make_stand_in()),
        stand_in_path(descriptor_path(stand_in.fd())) {}

  file scratch;
  file stand_in;
  std::string stand_in_path;
};

} // namespace

void register_disks(block_manager blocks, const std::vector<scratch_disk>& specs) {
  blocks.exclusively([&](core::host& theirs) -> core::failure* {
    if (theirs.has_disks()) return nullptr;
    std::deque<offered_disk> owners;
    std::vector<core::new_disk> offers;
    for (const scratch_disk& spec : specs) {
      const offered_disk& made = owners.emplace_back(spec);
      // STXXL has one file for each disk.
      const std::uint64_t cap_bytes = std::min(spec.cap_bytes, made.scratch.max_size());
      offers.push_back(
          {{spec.folder.c_str(), cap_bytes, spins(spec) ? disk_type::hdd : disk_type::ssd},
           made.stand_in_path.c_str(),
           made.scratch.fd(),
           sparse_room(made.scratch, cap_bytes)});
    }
    core::failure* const failed = theirs.add_disks({offers.data(), offers.size()});
    for (std::size_t number = 0; number < offers.size(); ++number) {
      owners[number].scratch.detach();
      owners[number].scratch = file(system_calls::real(), offers[number].descriptor, "a disk");
    }
    return failed;
  });
}

} // namespace squaresort::detail
