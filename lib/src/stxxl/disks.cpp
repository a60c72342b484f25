#include "stxxl/disks.hpp"

#include "stxxl/block_disk.hpp"
#include "stxxl/private_members.hpp"
#include "support/machine.hpp"
#include "support/text.hpp"

#include <squaresort/detail/bytes.hpp>
#include <squaresort/error.hpp>

#include <fcntl.h>
#include <stxxl/bits/io/iostats.h>
#include <stxxl/bits/io/linuxaio_file.h>
#include <stxxl/bits/io/mmap_file.h>
#include <stxxl/bits/io/syscall_file.h>
#include <stxxl/bits/mng/block_manager.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <iostream>
#include <typeinfo>

namespace squaresort::detail {
namespace {

/// The block manager's disks last as long as the process, so what the user said of them is kept in
/// STXXL's own entries. This value, in a member that only `linuxaio` reads, marks those entries.
constexpr int registered_mark = -0x5153;

/// Keeps STXXL's banner and log files away while it is we who start it up.
class quiet_start {
public:
  quiet_start() : state_(std::cout.rdstate()) {
    std::cout.setstate(std::ios::failbit);
    for (const char* name : {"STXXLLOGFILE", "STXXLERRLOGFILE"}) {
      if (std::getenv(name) == nullptr && ::setenv(name, "/dev/null", 0) == 0) set_.push_back(name);
    }
  }
  ~quiet_start() {
    for (const char* name : set_) ::unsetenv(name);
    std::cout.clear(state_);
  }

private:
  std::ios::iostate state_;
  std::vector<const char*> set_;
};

/// The descriptor of one of the host's files, if requests may go to it directly. It is only
/// borrowed: closing even a duplicate would drop STXXL's lock.
std::shared_ptr<spanning_file> borrow_descriptor(system_calls& calls, const scratch_disk& spec,
                                                 stxxl::file& storage) {
  const std::string name = quote(spec.folder.native());
  const std::string backend = storage.io_type();
  if (backend.starts_with("fileperblock") || backend == "wbtl") {
    throw usage_error("the STXXL disk " + name + " uses the backend " + quote(backend) +
                      ", which cannot serve part of a block; configure it as 'syscall'");
  }
  // A class that the host derived may keep its data elsewhere, so only exact types qualify.
  const std::type_info& type = typeid(storage);
  if (type != typeid(stxxl::syscall_file) && type != typeid(stxxl::mmap_file) &&
      type != typeid(stxxl::linuxaio_file))
    return {};
  return std::make_shared<spanning_file>(
      file(calls, descriptor_of(dynamic_cast<stxxl::ufs_file_base&>(storage)), "the disk " + name));
}

/// A file that belongs to the host, whose statistics count our requests too.
class host_disk final : public block_disk {
public:
  host_disk(system_calls& calls, const scratch_disk& spec, stxxl::file& storage)
      : block_disk(spec, {std::shared_ptr<void>(), &storage},
                   borrow_descriptor(calls, spec, storage), make_managed_allocator(storage)) {}

private:
  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    std::optional<stxxl::stats::scoped_read_write_timer> timer;
    if (has_descriptor()) timer.emplace(data.size(), way == direction::write);
    block_disk::move(way, offset, data);
  }
};

/// The block manager locks each file that it opens, which Lustre's `noflock` refuses, and takes no
/// notice of what alignment direct I/O needs. So it opens a file in memory, and then gets ours.
file make_stand_in() {
  file created(system_calls::real(), ::memfd_create("squaresort", MFD_CLOEXEC), "a file in memory");
  const int cause = errno;
  if (created.fd() < 0) throw io_error("cannot make " + created.name(), cause);
  return created;
}

void put_in_place(const file& ours, stxxl::file& stand_in) {
  ours.truncate(stand_in.size());
  if (::dup3(ours.fd(), descriptor_of(dynamic_cast<stxxl::ufs_file_base&>(stand_in)), O_CLOEXEC) <
      0) {
    const int cause = errno;
    throw io_error("cannot hand " + ours.name() + " to STXXL", cause);
  }
}

scratch_disk spec_of(const stxxl::disk_config& entry) {
  const bool registered = entry.queue_length == registered_mark;
  const bool spinning = !entry.flash && (registered || is_spinning(folder_of(entry.path)));
  return {entry.path, registered ? entry.size - 1 : UINT64_MAX,
          spinning ? disk_type::hdd : disk_type::ssd};
}

} // namespace

void register_disks(const std::vector<scratch_disk>& specs) {
  with_stxxl([&] {
    if (stxxl_has_disks()) return;
    std::vector<file> files;
    std::vector<file> stand_ins;
    for (const scratch_disk& spec : specs) {
      files.push_back(file::nameless(system_calls::real(), spec.folder,
                                     "the disk " + quote(spec.folder.native()))
                          .direct());
      stand_ins.push_back(make_stand_in());
    }
    const quiet_start quiet;
    stxxl::config& config = *stxxl::config::get_instance();
    for (const file& storage : stand_ins) {
      stxxl::disk_config entry(descriptor_path(storage.fd()), 0, "syscall");
      entry.autogrow = true;
      entry.direct = stxxl::disk_config::DIRECT_OFF;
      entry.delete_on_exit = false;
      config.add_disk(entry);
    }
    stxxl::block_manager::get_instance();
    stxxl::stats::get_instance();
    for (std::size_t index = 0; index < specs.size(); ++index) {
      put_in_place(files[index], managed_file(index));
      stxxl::disk_config& entry = config.disk(index);
      entry.path = specs[index].folder;
      // STXXL has one file for each disk. The 1 is added so that no cap is STXXL's 0.
      entry.size = std::min(specs[index].cap_bytes, files[index].max_size()) + 1;
      entry.flash = !spins(specs[index]);
      entry.queue_length = registered_mark;
    }
  });
}

bool has_stxxl_config_file() {
  const auto variable = [](const char* name) {
    const char* const value = std::getenv(name);
    return std::string(value != nullptr ? value : "");
  };
  const std::string for_host = "/.stxxl." + variable("HOSTNAME");
  const std::array<std::string, 5> places{variable("STXXLCFG"), "." + for_host, "./.stxxl",
                                          variable("HOME") + for_host,
                                          variable("HOME") + "/.stxxl"};
  return std::ranges::any_of(places,
                             [](const std::string& place) { return std::ifstream(place).good(); });
}

disk_list managed_disks(system_calls& calls) {
  disk_list disks;
  with_stxxl([&] {
    std::optional<quiet_start> quiet;
    if (!stxxl_started()) quiet.emplace();
    stxxl::config& config = *stxxl::config::get_instance();
    stxxl::stats::get_instance();
    for (std::size_t index = 0; index < config.disks_number(); ++index) {
      disks.push_back(
          std::make_shared<host_disk>(calls, spec_of(config.disk(index)), managed_file(index)));
    }
  });
  return disks;
}

stxxl::file* storage_of(const disk& managed) {
  return dynamic_cast<const block_disk&>(managed).storage();
}

std::shared_ptr<disk> mapped_disk(system_calls& calls, stxxl::file& storage) {
  return std::make_shared<host_disk>(calls, scratch_disk{"the vector's file", 0, disk_type::ssd},
                                     storage);
}

} // namespace squaresort::detail
