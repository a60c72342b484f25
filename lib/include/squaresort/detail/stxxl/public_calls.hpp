#pragma once

#include <squaresort/detail/bits.hpp>
#include <squaresort/detail/failures.hpp>
#include <squaresort/detail/stxxl/version.hpp>

#include <mutex>
#include <typeinfo>

/// The host's block manager, by the calls that every STXXL has.
namespace squaresort {
namespace detail {
namespace public_calls {

using block_layer::file;

inline block_layer::block_manager& manager() { return *block_layer::block_manager::get_instance(); }
inline block_layer::config& config() { return *block_layer::config::get_instance(); }
inline file& file_at(void* storage) { return *static_cast<file*>(storage); }

template <unsigned Size> block_layer::BID<Size> id_of(core::region place) {
  block_layer::BID<Size> id;
  id.storage = &file_at(place.storage);
  id.offset = static_cast<decltype(id.offset)>(place.offset);
  return id;
}

template <class Id> core::region region_of(const Id& id) {
  return {id.storage, static_cast<std::uint64_t>(id.offset)};
}

/// A block's size is a template argument, so this finds the one for a power of two from `Size` on.
template <unsigned Size> struct blocks_from {
  using larger = blocks_from<(Size < gib ? 2 * Size : Size)>;

  __attribute__((cold)) static core::region make(unsigned disk, std::uint64_t num_bytes) {
    if (Size < gib && num_bytes > Size) return larger::make(disk, num_bytes);
    block_layer::BID<Size> id;
    manager().new_block(block_layer::single_disk(disk), id);
    return region_of(id);
  }

  __attribute__((cold)) static void drop(core::region place, std::uint64_t num_bytes) {
    if (Size < gib && num_bytes > Size) return larger::drop(place, num_bytes);
    manager().delete_block(id_of<Size>(place));
  }
};

inline void delete_block(core::region place, std::uint64_t num_bytes) {
  blocks_from<1>::drop(place, num_bytes);
}

/// No storage if the disk is full.
inline core::region new_block(std::size_t disk, std::uint64_t num_bytes) {
  try {
    const core::region made = blocks_from<page_bytes>::make(static_cast<unsigned>(disk), num_bytes);
    if (file_at(made.storage).get_allocator_id() == static_cast<int>(disk)) return made;
    delete_block(made, num_bytes); // foxxll passes over a full disk.
  } catch (const block_layer::bad_ext_alloc&) {
    return {};
  }
  return {};
}

/// Serves a request on this thread, as from 1.4.1 on.
template <class File>
auto transfer(File& storage, std::uint64_t offset, bool writing, core::list<char> data,
              int /*preferred*/)
    -> decltype(storage.serve(data.data, offset, data.size, block_layer::request::READ)) {
  storage.serve(data.data, offset, data.size,
                writing ? block_layer::request::WRITE : block_layer::request::READ);
}

/// Or else through the disk's queue, which takes requests from one thread at a time.
template <class File>
void transfer(File& storage, std::uint64_t offset, bool writing, core::list<char> data,
              long /*otherwise*/) {
  static std::mutex submitting;
  const auto ignore = [](block_layer::request* /*done*/) {};
  std::unique_lock<std::mutex> lock(submitting);
  const auto request = writing ? storage.awrite(data.data, offset, data.size, ignore)
                               : storage.aread(data.data, offset, data.size, ignore);
  lock.unlock();
  request->wait();
}

/// Only a block tells which file stands behind a disk.
inline void* file_of_disk(std::size_t disk) {
  static std::vector<void*>& found = *new std::vector<void*>(config().disks_number());
  if (found[disk] == nullptr) {
    const core::region probe = new_block(disk, page_bytes);
    if (probe.storage == nullptr) throw std::runtime_error(config().disk(disk).path + " is full");
    delete_block(probe, page_bytes);
    found[disk] = probe.storage;
  }
  return found[disk];
}

inline core::disk spec_of_disk(std::size_t disk) {
  const block_layer::disk_config& entry = config().disk(disk);
  return {entry.path.c_str(), UINT64_MAX, entry.flash ? disk_type::ssd : disk_type::automatic};
}

/// A class that the host derived may keep its data elsewhere, so only exact types qualify.
inline bool is_plain_file(file& storage) {
  const std::type_info& type = typeid(storage);
#if STXXL_HAVE_MMAP_FILE || FOXXLL_HAVE_MMAP_FILE
  if (type == typeid(block_layer::mmap_file)) return true;
#endif
#if STXXL_HAVE_LINUXAIO_FILE || FOXXLL_HAVE_LINUXAIO_FILE
  if (type == typeid(block_layer::linuxaio_file)) return true;
#endif
  return type == typeid(block_layer::syscall_file);
}

inline core::host_file describe_file(void* storage) {
  return {file_at(storage).io_type(), is_plain_file(file_at(storage)), -1};
}

inline void count(void* storage, bool writing, std::size_t num_bytes, void (*request)(void*),
                  void* argument) {
#if SQUARESORT_ON_FOXXLL
  const block_layer::file_stats::scoped_read_write_timer timer(file_at(storage).get_file_stats(),
                                                               num_bytes, writing);
#else
  static_cast<void>(storage);
  const block_layer::stats::scoped_read_write_timer timer(num_bytes, writing);
#endif
  request(argument);
}

/// All of a host but `start`.
inline core::host make_host() {
  core::host made{};
  made.describe_disk = [](std::size_t disk, core::disk& spec, void*& storage) {
    return guarded([&] {
      spec = spec_of_disk(disk);
      storage = file_of_disk(disk);
    });
  };
  made.describe_file = &describe_file;
  made.new_block = [](std::size_t disk, std::uint64_t num_bytes, core::region& block) {
    return guarded([&] { block = new_block(disk, num_bytes); });
  };
  made.delete_block = [](core::region block, std::uint64_t num_bytes) {
    return guarded([&] { delete_block(block, num_bytes); });
  };
  made.transfer = [](core::region place, bool writing, core::list<char> data) {
    return guarded([&] { transfer(file_at(place.storage), place.offset, writing, data, 0); });
  };
  made.count = &count;
  return made;
}

} // namespace public_calls
} // namespace detail
} // namespace squaresort
