#include "stxxl/disks.hpp"

#include "stxxl/regions.hpp"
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

#include <bit>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <typeinfo>

namespace squaresort::detail {
namespace {

std::mutex stxxl_mutex;

/// What STXXL does not keep about the disks that `register_disks` gave it.
std::vector<disk_spec>& registered_specs() {
  static std::vector<disk_spec> specs;
  return specs;
}

// STXXL's public ways to count its disks all load a default one, after which adding another
// aborts. An explicit instantiation may name a private member, so this asks without side effects.
using disk_configs = std::vector<stxxl::disk_config>;
const disk_configs& configured_disks(const stxxl::config& config);
template <disk_configs stxxl::config::* Member> struct expose_disks {
  friend const disk_configs& configured_disks(const stxxl::config& config) {
    return config.*Member;
  }
};
template struct expose_disks<&stxxl::config::disks_list>;

struct unix_file : stxxl::ufs_file_base {
  static int descriptor(const stxxl::ufs_file_base& storage) {
    return storage.*&unix_file::file_des;
  }
};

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

using config_singleton = stxxl::singleton<stxxl::config>;
bool stxxl_started();
template <stxxl::config* volatile* Instance> struct expose_instance {
  friend bool stxxl_started() { return *Instance != nullptr; }
};
template struct expose_instance<&config_singleton::instance>;

class stxxl_disk final : public disk {
public:
  stxxl_disk(const disk_spec& spec, stxxl::file& storage) : disk(spec), storage_(storage) {
    const std::string backend = storage.io_type();
    if (backend.starts_with("fileperblock") || backend == "wbtl") {
      throw usage_error("the STXXL disk " + quote(path()) + " uses the backend " + quote(backend) +
                        ", which cannot serve part of a block; configure it as 'syscall'");
    }
    // A class that the host derived may keep its data elsewhere, so only exact types qualify.
    const std::type_info& type = typeid(storage);
    if (type == typeid(stxxl::syscall_file) || type == typeid(stxxl::mmap_file) ||
        type == typeid(stxxl::linuxaio_file)) {
      file_ = file(unix_file::descriptor(dynamic_cast<stxxl::ufs_file_base&>(storage)),
                   "the disk " + quote(path()));
    }
  }
  // The descriptor is STXXL's. A duplicate will not do: closing it would drop STXXL's lock.
  ~stxxl_disk() override {
    discards_.wait();
    file_.detach();
  }

  void sync() override {
    if (file_.fd() >= 0) file_.sync();
  }
  [[nodiscard]] stxxl::file* storage() const { return &storage_; }

private:
  std::optional<std::uint64_t> claim(std::uint64_t num_bytes, std::uint64_t ahead_bytes) override {
    discards_.wait();
    std::uint64_t offset = 0;
    with_stxxl([&] { offset = allocate_region(storage_.get_allocator_id(), num_bytes).offset; });
    try {
      if (file_.fd() < 0 || back_with_space(offset, num_bytes, ahead_bytes)) return offset;
    } catch (...) {
      give_back(offset, num_bytes, false);
      throw;
    }
    give_back(offset, num_bytes, false);
    return std::nullopt;
  }

  /// STXXL's files are sparse. Claiming the space now lets a full disk be passed over.
  bool back_with_space(std::uint64_t offset, std::uint64_t num_bytes, std::uint64_t ahead_bytes) {
    const std::uint64_t end = offset + num_bytes;
    if (end <= reserved_end_) return !has_holes_ || file_.reserve(offset, num_bytes);
    ahead_bytes = std::bit_floor(ahead_bytes);
    if (ahead_bytes > num_bytes && end + ahead_bytes > file_.size()) { // Grows the file.
      with_stxxl([&] {
        const region spare = allocate_region(storage_.get_allocator_id(), ahead_bytes);
        free_region(spare, ahead_bytes);
      });
    }
    for (const std::uint64_t wanted_end :
         {std::max(end, std::min(end + ahead_bytes, file_.size())), end}) {
      if (file_.reserve(offset, wanted_end - offset)) {
        reserved_end_ = wanted_end;
        return true;
      }
    }
    return false;
  }

  void give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept override {
    discard = discard && file_.fd() >= 0;
    const auto free = [this, offset, num_bytes, discard] {
      if (discard) file_.discard(offset, num_bytes);
      const std::lock_guard lock(stxxl_mutex);
      free_region({&storage_, offset}, num_bytes);
    };
    if (!discard) return free();
    has_holes_ = true;
    try {
      queue().submit(discards_, direction::read, free); // The file system is slow at this.
    } catch (const std::exception&) {
      free();
    }
  }

  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    const bool writing = way == direction::write;
    if (file_.fd() < 0) {
      with_stxxl([&] {
        storage_.serve(data.data(), offset, data.size(),
                       writing ? stxxl::request::WRITE : stxxl::request::READ);
      });
      return;
    }
    const stxxl::stats::scoped_read_write_timer for_the_hosts_statistics(data.size(), writing);
    if (writing) file_.write_at(offset, view(data));
    else file_.read_at(offset, data);
  }

  stxxl::file& storage_;
  file file_;
  std::uint64_t reserved_end_ = 0;
  bool has_holes_ = false;
  request_group discards_;
};

} // namespace

void with_stxxl(const std::function<void()>& action) {
  const std::lock_guard lock(stxxl_mutex);
  try {
    action();
  } catch (const error&) {
    throw;
  } catch (const std::exception& failure) {
    throw io_error(std::string("STXXL failed: ") + failure.what());
  }
}

void register_disks(const std::vector<disk_spec>& specs) {
  with_stxxl([&] {
    if (stxxl_started() && !configured_disks(*stxxl::config::get_instance()).empty()) return;
    std::vector<file> files;
    files.reserve(specs.size());
    for (const disk_spec& spec : specs) {
      files.push_back(file::nameless(spec.folder, "the disk " + quote(spec.folder.native())));
    }
    const quiet_start quiet;
    stxxl::config& config = *stxxl::config::get_instance();
    for (const file& storage : files) {
      stxxl::disk_config entry(descriptor_path(storage.fd()), 0, "syscall");
      entry.autogrow = true;
      entry.delete_on_exit = false;
      config.add_disk(entry);
    }
    stxxl::block_manager::get_instance();
    stxxl::stats::get_instance();
    registered_specs() = specs;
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

disk_list managed_disks() {
  disk_list disks;
  with_stxxl([&] {
    std::optional<quiet_start> quiet;
    if (!stxxl_started()) quiet.emplace();
    stxxl::config& config = *stxxl::config::get_instance();
    stxxl::stats::get_instance();
    for (std::size_t index = 0; index < config.disks_number(); ++index) {
      // Only a block tells which file stands behind a disk.
      const region probe = allocate_region(static_cast<int>(index), page_bytes);
      free_region(probe, page_bytes);
      disk_spec spec{config.disk_path(index)};
      if (index < registered_specs().size()) spec = registered_specs()[index];
      else spec.spinning = !config.disk(index).flash && is_spinning(folder_of(spec.folder));
      disks.push_back(std::make_shared<stxxl_disk>(spec, *probe.storage));
    }
  });
  return disks;
}

stxxl::file* storage_of(const disk& managed) {
  return dynamic_cast<const stxxl_disk&>(managed).storage();
}

std::shared_ptr<disk> mapped_disk(stxxl::file& storage) {
  return std::make_shared<stxxl_disk>(disk_spec{"the vector's file", 0, false}, storage);
}

} // namespace squaresort::detail
