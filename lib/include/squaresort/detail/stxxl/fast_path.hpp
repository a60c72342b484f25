#pragma once

#include <squaresort/detail/stxxl/private_members.hpp>
#include <squaresort/detail/stxxl/public_calls.hpp>

/// What private members add to `public_calls`: requests that go straight to a file's descriptor,
/// disks that grow in silence, and disks from a config file.
namespace squaresort {
namespace detail {
namespace fast_path {

namespace hidden = private_members;
using hidden::member;
using public_calls::config;

/// 1.4.1 extends a disk of a fixed size, with a warning. Later versions refuse to, and they warn as
/// any other disk grows.
constexpr bool every_disk_grows = STXXL_VERSION_PATCH == 1;

/// The block manager's disks last as long as the process, so what the user said of them is kept in
/// STXXL's own entries. This value, in a member that only `linuxaio` reads, marks those entries.
constexpr int configured_mark = -0x5153;

inline hidden::allocator& allocator_of(std::size_t disk) {
  return *member<hidden::allocators>(public_calls::manager())[disk];
}

inline int& descriptor_of(block_layer::file& storage) {
  return member<hidden::descriptor>(dynamic_cast<block_layer::ufs_file_base&>(storage));
}

inline core::host_file describe_file(void* storage) {
  core::host_file found = public_calls::describe_file(storage);
  if (public_calls::is_plain_file(public_calls::file_at(storage)))
    found.descriptor = descriptor_of(public_calls::file_at(storage));
  return found;
}

/// Grows a disk until it has so many free bytes, if it may.
inline bool make_room(hidden::allocator& space, std::uint64_t num_bytes) {
  const std::lock_guard<hidden::its_mutex::member> lock(member<hidden::its_mutex>(space));
  const auto wanted = static_cast<hidden::free_bytes::member>(num_bytes);
  if (member<hidden::free_bytes>(space) >= wanted) return true;
  if (!every_disk_grows && !member<hidden::may_grow>(space)) return false;
  (space.*pointer_to(hidden::grow()))(wanted);
  return true;
}

inline core::region new_block(std::size_t disk, std::uint64_t num_bytes) {
  hidden::allocator& space = allocator_of(disk);
  if (!make_room(space, num_bytes)) return {};
  bool& may_grow = member<hidden::may_grow>(space);
  if (may_grow) return public_calls::new_block(disk, num_bytes);
  // Our blocks are larger than the host's, so the free space may have no gap for one. Every version
  // then extends even a disk of a fixed size, and would print its whole map.
  may_grow = true;
  const std::unique_ptr<bool, void (*)(bool*)> restore(&may_grow, [](bool* it) { *it = false; });
  return public_calls::new_block(disk, num_bytes);
}

inline core::disk spec_of_disk(std::size_t disk) {
  const block_layer::disk_config& entry = config().disk(disk);
  if (entry.queue_length != configured_mark) return public_calls::spec_of_disk(disk);
  return {entry.path.c_str(), entry.size - 1, entry.flash ? disk_type::ssd : disk_type::hdd};
}

inline void add_disks(core::list<core::new_disk> disks) {
  for (const core::new_disk& each : disks) {
    block_layer::disk_config entry(each.stand_in, 0, "syscall");
    entry.autogrow = true;
    entry.direct = block_layer::disk_config::DIRECT_OFF;
    entry.delete_on_exit = false;
    config().add_disk(entry);
  }
  for (std::size_t number = 0; number < disks.size; ++number) {
    core::new_disk& ours = disks.data[number];
    hidden::allocator& space = allocator_of(number);
    std::swap(descriptor_of(*member<hidden::its_file>(space)), ours.descriptor);
    block_layer::disk_config& entry = config().disk(number);
    entry.path = ours.spec.path;
    entry.size = ours.spec.cap_bytes + 1; // So that no cap is STXXL's 0.
    entry.flash = ours.spec.type == disk_type::ssd;
    entry.queue_length = configured_mark;
    // The file is sparse, and at this size the host's vectors grow without warnings.
    if (!every_disk_grows) make_room(space, ours.room_bytes);
  }
}

inline void add_to(core::host& host) {
  if (!hidden::all_found()) return;
  host.describe_disk = [](std::size_t disk, core::disk& spec, void*& storage) {
    return guarded([&] {
      spec = spec_of_disk(disk);
      storage = member<hidden::its_file>(allocator_of(disk));
    });
  };
  host.describe_file = &describe_file;
  host.new_block = [](std::size_t disk, std::uint64_t num_bytes, core::region& block) {
    return guarded([&] { block = new_block(disk, num_bytes); });
  };
  // The public ways to count the disks all load a default one, after which none can be added.
  host.has_disks = [] { return !member<hidden::disk_entries>(config()).empty(); };
  host.add_disks = [](core::list<core::new_disk> disks) {
    return guarded([&] { add_disks(disks); });
  };
}

} // namespace fast_path
} // namespace detail
} // namespace squaresort
