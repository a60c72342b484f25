#include "host/host_disks.hpp"

#include "io/scratch/block_disk.hpp"
#include "io/scratch/private_disk.hpp"
#include "support/bytes.hpp"
#include "support/invariant.hpp"
#include "support/system/machine.hpp"
#include "support/system/write_signals.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <algorithm>

namespace squaresort::detail {
namespace {

struct host_place {
  block_manager blocks;
  std::size_t disk_number;
  void* storage;
};

class host_store : public block_store {
public:
  explicit host_store(const host_place& place)
      : blocks_(place.blocks), storage_(place.storage), disk_number_(place.disk_number) {}

  std::optional<std::uint64_t> allocate(std::uint64_t num_bytes) final {
    const std::optional<core::region> place = blocks_.allocate(disk_number_, num_bytes);
    return place ? std::optional(place->offset) : std::nullopt;
  }
  void free(std::uint64_t offset, std::uint64_t num_bytes) noexcept final {
    blocks_.free({storage_, offset}, num_bytes);
  }

protected:
  block_manager blocks_;
  void* storage_;

private:
  std::size_t disk_number_;
  block_manager::user user_;
};

/// A file that serves the requests itself.
class served_store final : public host_store {
public:
  /// `alone` is for a backend that may not be thread-safe.
  served_store(const host_place& place, bool alone) : host_store(place), alone_(alone) {}

  bool reserve_unused(std::uint64_t /*offset*/, std::uint64_t /*num_bytes*/) override {
    return true;
  }
  void discard(std::uint64_t /*offset*/, std::uint64_t /*num_bytes*/) noexcept override {}
  void sync() override {}

  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    const auto transfer = [&](core::host& theirs) {
      return theirs.transfer({storage_, offset}, way == direction::write,
                             {data.data(), data.size()});
    };
    if (alone_) return blocks_.exclusively(transfer);
    const without_write_signals quiet;
    blocks_.serve([&](core::host& theirs) { throw_if_stxxl_failed(transfer(theirs)); });
  }

private:
  bool alone_;
};

/// A file whose descriptor is only borrowed: closing even a duplicate would drop STXXL's lock.
class borrowed_store final : public host_store {
public:
  borrowed_store(const host_place& place, file lent) : host_store(place), file_(std::move(lent)) {}
  ~borrowed_store() override { file_.detach(); }

  bool reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) override {
    bool fits = false;
    blocks_.serve([&](core::host&) { fits = file_.reserve_unused(offset, num_bytes); });
    return fits;
  }
  void discard(std::uint64_t offset, std::uint64_t num_bytes) noexcept override {
    std::ignore = blocks_.while_open([&](core::host&) { file_.discard(offset, num_bytes); });
  }
  void sync() override {
    blocks_.serve([&](core::host&) { file_.sync(); });
  }

  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    std::exception_ptr failure;
    auto request = [&] {
      try {
        if (way == direction::write) file_.write_at(offset, view(data));
        else file_.read_at(offset, data);
      } catch (...) {
        failure = std::current_exception();
      }
    };
    const auto run = [](void* it) { (*static_cast<decltype(request)*>(it))(); };
    blocks_.serve([&](core::host& theirs) {
      theirs.count(storage_, way == direction::write, data.size(), run, &request);
    });
    if (failure) std::rethrow_exception(failure);
  }

private:
  file file_;
};

void refuse_unsafe(const std::string& name, const core::host_file& theirs) {
  const std::string_view backend = theirs.backend;
  const char* flaw = nullptr;
  if (backend.starts_with("fileperblock") || backend == "wbtl")
    flaw = "cannot serve part of a block";
  else if (theirs.plain && theirs.descriptor < 0 && (backend == "linuxaio" || backend == "mmap"))
    flaw = "does not report a full disk";
  if (flaw == nullptr) return;
  throw usage_error("the STXXL disk " + name + " uses the backend " + quote(backend) + ", which " +
                    flaw + "; configure it as 'syscall'");
}

std::shared_ptr<disk> make_host_disk(block_manager blocks, system_calls& calls,
                                     const scratch_disk& spec, std::size_t number, void* storage) {
  core::host_file theirs{};
  blocks.serve([&](core::host& host) { theirs = host.describe_file(storage); });
  const std::string name = quote(spec.folder.native());
  refuse_unsafe(name, theirs);
  const host_place place{blocks, number, storage};
  if (theirs.descriptor < 0) {
    return make_block_disk(spec, std::make_unique<served_store>(place, !theirs.plain));
  }
  return make_block_disk(spec, std::make_unique<borrowed_store>(
                                   place, file(calls, theirs.descriptor, "the disk " + name)));
}

} // namespace

host_disks host_disks::managed(block_manager blocks, system_calls& calls, disk_type unless_known) {
  std::size_t num_disks = 0;
  blocks.exclusively([&](core::host& theirs) { return theirs.start(num_disks); });
  host_disks found;
  for (std::size_t number = 0; number < num_disks; ++number) {
    core::disk entry{};
    void*& storage = found.storages.emplace_back();
    blocks.exclusively(
        [&](core::host& theirs) { return theirs.describe_disk(number, entry, storage); });
    scratch_disk spec(entry.path, entry.cap_bytes,
                      entry.type == disk_type::automatic ? unless_known : entry.type);
    // The path is that of a file, which may have been unlinked.
    if (spec.type == disk_type::automatic)
      spec.type = is_spinning(folder_of(spec.folder)) ? disk_type::hdd : disk_type::ssd;
    found.disks.push_back(make_host_disk(blocks, calls, spec, number, storage));
  }
  return found;
}

host_disks host_disks::mapped(block_manager blocks, system_calls& calls, void* storage) {
  return {{make_host_disk(blocks, calls, {"the vector's file", 0, disk_type::ssd}, 0, storage)},
          {storage}};
}

std::uint32_t host_disks::number_of(void* storage) const {
  const auto found = std::ranges::find(storages, storage);
  invariant(found != storages.end(), "a vector's blocks lie on the disks of its block manager");
  return static_cast<std::uint32_t>(found - storages.begin());
}

disk_list scratch_disks(core::host* blocks, const options& settings) {
  system_calls& calls = system_calls::of(settings.environment);
  if (blocks != nullptr && settings.disks.empty())
    return host_disks::managed(block_manager(*blocks), calls).disks;
  return make_private_disks(calls, choose_disks(settings.disks, disk_type::automatic));
}

} // namespace squaresort::detail
