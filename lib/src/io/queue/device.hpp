#pragma once

#include "io/os/system_calls.hpp"
#include "io/queue/request_queue.hpp"

#include <squaresort/scratch_disk.hpp>

#include <filesystem>
#include <map>
#include <memory>

namespace squaresort::detail {

/// A drive, array or remote volume. All of a sort's input, scratch and output on it share one
/// queue, so that they take turns as suits the device.
struct device {
  /// Sets the queue up for the device's kind, as one of `num_devices` that share the threads.
  void tune(std::size_t num_devices);
  /// A guess at its bytes a second. Only the ratio between devices matters.
  [[nodiscard]] double nominal_rate() const;

  std::string path; ///< Its mount point.
  bool spinning = false;
  unsigned spindles = 1;
  unsigned num_disks = 0; ///< Scratch disks that lie on it.

  // The input and the output that it is to carry, for each byte that goes to scratch.
  double input_share = 0;
  double output_share = 0;

  traffic files; ///< Input read and output written.
  traffic scratch;
  request_queue queue;
};

/// The devices of one sort. It is filled before the work begins, by one thread.
class device_set {
public:
  /// `type` is for devices that no scratch disk describes.
  explicit device_set(system_calls& through, disk_type type = disk_type::automatic)
      : calls(through), type_(type) {}

  /// The device that holds `path`, or would.
  std::shared_ptr<device> of(const std::filesystem::path& path);
  /// The same, as the home of a scratch disk.
  std::shared_ptr<device> add_disk(const std::filesystem::path& path, bool spinning);

  /// In the order in which they were found.
  [[nodiscard]] const std::vector<std::shared_ptr<device>>& all() const { return devices_; }

  system_calls& calls;

private:
  disk_type type_;
  std::vector<std::shared_ptr<device>> devices_;
  std::map<std::uint64_t, std::shared_ptr<device>> by_number_;
};

} // namespace squaresort::detail
