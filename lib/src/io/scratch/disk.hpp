#pragma once

#include "io/os/file.hpp"
#include "io/queue/device.hpp"
#include "support/buffer.hpp"

#include <squaresort/scratch_disk.hpp>

#include <memory>
#include <optional>

namespace squaresort::detail {

/// As the user said, or else as the kernel does.
bool spins(const scratch_disk& spec);

/// One sort's use of one disk: space to allocate, and a queue of requests. All offsets, lengths
/// and addresses are multiples of the page size. Only `submit` and `transfer` are thread-safe.
class disk {
public:
  /// The most that one call of `allocate` may ask for.
  static constexpr std::uint64_t max_allocation_bytes = std::uint64_t{1} << 30U;

  explicit disk(const scratch_disk& spec);
  virtual ~disk() = default;

  /// Nothing if the disk or its cap is full. `ahead_bytes` more may be claimed from the file
  /// system at the same time, since each claim stalls the requests in flight.
  std::optional<std::uint64_t> allocate(std::uint64_t num_bytes, std::uint64_t ahead_bytes);
  /// A disk that has been found full takes no more than it held then, since a claim that fails is
  /// slow. This lets it try again.
  void forget_being_full() { full_at_bytes_ = UINT64_MAX; }
  /// Frees any part of what was allocated. `discard` also returns it to the file system.
  void release(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept;

  /// Counts space that was allocated before this sort began.
  void adopt(std::uint64_t num_bytes) { used_bytes_ += num_bytes; }

  void submit(request_group& group, direction way, std::uint64_t offset, std::span<char> data);
  void transfer(direction way, std::uint64_t offset, std::span<char> data);
  virtual void sync() {}

  /// Before any request: gives up a shallow queue of its own for that of its device.
  void join(device_set& devices) { home_ = devices.add_disk(path_, spinning_); }
  [[nodiscard]] const device& home() const { return *home_; }
  [[nodiscard]] request_queue& queue() { return home_->queue; }
  [[nodiscard]] const std::string& path() const { return path_; }
  [[nodiscard]] std::uint64_t cap_bytes() const { return cap_bytes_; }
  [[nodiscard]] bool spinning() const { return spinning_; }
  [[nodiscard]] const traffic& moved() const { return moved_; }
  [[nodiscard]] std::uint64_t used_bytes() const { return used_bytes_; }

private:
  virtual std::optional<std::uint64_t> claim(std::uint64_t num_bytes,
                                             std::uint64_t ahead_bytes) = 0;
  virtual void give_back(std::uint64_t offset, std::uint64_t num_bytes, bool discard) noexcept = 0;
  virtual void move(direction way, std::uint64_t offset, std::span<char> data) = 0;

  std::string path_;
  std::uint64_t cap_bytes_;
  bool spinning_;
  std::uint64_t used_bytes_ = 0;
  std::uint64_t full_at_bytes_ = UINT64_MAX;
  traffic moved_;
  std::shared_ptr<device> home_ = std::make_shared<device>();
};

/// The disks of one sort, in the order of the configuration.
using disk_list = std::vector<std::shared_ptr<disk>>;

/// A disk in a file that outlives the process, as a checkpoint needs. Offsets are never used twice,
/// so a manifest never names space that was overwritten. It leaves `spare_bytes` of the file system
/// free. `open` is as for a `spanning_file`, which is cut back to `used_bytes`.
std::shared_ptr<disk> make_file_disk(const scratch_disk& spec,
                                     std::function<file(std::size_t)> open,
                                     std::uint64_t used_bytes, std::uint64_t spare_bytes,
                                     std::uint64_t most_file_bytes = UINT64_MAX);

/// A disk in RAM, for data that need not leave it.
std::shared_ptr<disk> make_memory_disk(std::size_t num_bytes);

} // namespace squaresort::detail
