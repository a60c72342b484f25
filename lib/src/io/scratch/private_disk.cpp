#include "io/scratch/private_disk.hpp"

#include "io/os/spanning_file.hpp"
#include "io/scratch/block_disk.hpp"
#include "io/scratch/free_list.hpp"
#include "support/bytes.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

namespace squaresort::detail {
namespace {

class private_store final : public block_store {
public:
  private_store(system_calls& calls, const scratch_disk& spec, std::uint64_t most_file_bytes)
      : file_([&calls, spec](std::size_t /*index*/) { return make_scratch_file(calls, spec); },
              most_file_bytes) {}

  std::optional<std::uint64_t> allocate(std::uint64_t num_bytes) override {
    const std::lock_guard lock(mutex_);
    if (const auto offset = free_.take(num_bytes)) return offset;
    const std::uint64_t more = num_bytes - free_.bytes_before(size_);
    file_.grow(size_ + more);
    free_.add(std::exchange(size_, size_ + more), more);
    return free_.take(num_bytes);
  }
  void free(std::uint64_t offset, std::uint64_t num_bytes) override {
    const std::lock_guard lock(mutex_);
    free_.add(offset, num_bytes);
  }

  bool reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) override {
    return file_.reserve_unused(offset, num_bytes);
  }
  void discard(std::uint64_t offset, std::uint64_t num_bytes) noexcept override {
    file_.discard(offset, num_bytes);
  }
  void move(direction way, std::uint64_t offset, std::span<char> data) override {
    if (way == direction::write) file_.write_at(offset, view(data));
    else file_.read_at(offset, data);
  }
  void sync() override { file_.sync(); }

private:
  spanning_file file_;
  std::mutex mutex_;
  free_list free_;
  std::uint64_t size_ = 0;
};

} // namespace

std::vector<scratch_disk> choose_disks(std::vector<scratch_disk> given, disk_type type,
                                       const std::filesystem::path& output_folder,
                                       const std::filesystem::path& checkpoint) {
  // A scheduler wipes $TMPDIR, so scratch stays with a checkpoint. /tmp is often in RAM, and
  // /var/tmp is not.
  if (given.empty() && !checkpoint.empty()) given.emplace_back(checkpoint);
  if (given.empty())
    given.emplace_back(path_from_environment("TMPDIR").value_or(
        output_folder.empty() ? "/var/tmp" : output_folder));
  for (scratch_disk& each : given) {
    if (each.type == disk_type::automatic) each.type = type;
  }
  return given;
}

file make_scratch_file(system_calls& calls, const scratch_disk& spec) {
  return file::nameless(calls, spec.folder, "the disk " + quote(spec.folder.native())).direct();
}

std::shared_ptr<disk> make_private_disk(system_calls& calls, const scratch_disk& spec,
                                        std::uint64_t most_file_bytes) {
  return make_block_disk(spec, std::make_unique<private_store>(calls, spec, most_file_bytes));
}

disk_list make_private_disks(system_calls& calls, const std::vector<scratch_disk>& specs,
                             std::uint64_t most_file_bytes) {
  disk_list disks;
  for (const scratch_disk& each : specs)
    disks.push_back(make_private_disk(calls, each, most_file_bytes));
  return disks;
}

} // namespace squaresort::detail
