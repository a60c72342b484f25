#pragma once

#include "io/os/system_calls.hpp"
#include "io/queue/request_queue.hpp"

#include <squaresort/scratch_disk.hpp>

#include <filesystem>
#include <map>
#include <memory>

namespace squaresort::detail {

/// A drive, an array, or what may be one of the servers behind a mount. All of a sort's input,
/// scratch and output on it share one queue, so that they take turns as suits the device.
struct device {
  /// Sets the queue up for the device's kind, as one of `num_devices` that share the threads.
  void tune(std::size_t num_devices);
  /// A guess at its bytes a second. Only the ratio between devices matters.
  [[nodiscard]] double nominal_rate() const;

  std::string path;         ///< Its mount point.
  std::uint64_t volume = 0; ///< The number that its files show.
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
///
/// One mount may hide many servers, and nothing tells which has a file. So unless it is known to
/// spin, each of its folders counts as a device, whose rate then shows in what it delivers. On a
/// parallel file system each file does.
class device_set {
public:
  /// `type` is for devices that no scratch disk describes.
  explicit device_set(system_calls& through, disk_type type = disk_type::automatic)
      : calls(through), type_(type) {}

  /// Says that the volume of a path spins, whatever it claims. Before any other call.
  void note_spinning(const std::filesystem::path& path) { volume_of(path).spinning = true; }
  /// The device that holds a folder, or would.
  std::shared_ptr<device> of(const std::filesystem::path& folder) { return find(folder, false); }
  std::shared_ptr<device> of_file(const std::filesystem::path& path) { return find(path, true); }
  /// The same, as the home of a scratch disk.
  std::shared_ptr<device> add_disk(const std::filesystem::path& path, bool spinning);

  /// For a report or a plan: sums the traffic of each device over its volume.
  template <class Figures>
  [[nodiscard]] std::vector<Figures> by_volume(const std::vector<Figures>& figures) const {
    std::vector<Figures> sums;
    std::map<std::uint64_t, std::size_t> places;
    for (std::size_t i = 0; i < figures.size(); ++i) {
      const auto [place, is_new] = places.try_emplace(devices_[i]->volume, sums.size());
      Figures& sum = is_new ? sums.emplace_back(Figures{figures[i].path}) : sums[place->second];
      sum.input_bytes += figures[i].input_bytes;
      sum.scratch_bytes += figures[i].scratch_bytes;
      sum.output_bytes += figures[i].output_bytes;
      if constexpr (requires { sum.busy_seconds; })
        sum.busy_seconds = std::max(sum.busy_seconds, figures[i].busy_seconds);
    }
    return sums;
  }

  /// In the order in which they were found.
  [[nodiscard]] const std::vector<std::shared_ptr<device>>& all() const { return devices_; }

  system_calls& calls;

private:
  struct volume {
    std::uint64_t number = 0;
    std::string path;
    bool spinning = false;
    unsigned spindles = 1;
    bool spreads_files = false;
    std::vector<std::shared_ptr<device>> devices{};
    std::map<std::filesystem::path, std::size_t> by_folder{};
    std::size_t num_places = 0; ///< Folders or files that have been given a device.
  };

  volume& volume_of(const std::filesystem::path& path);
  std::shared_ptr<device> find(const std::filesystem::path& path, bool is_file);

  disk_type type_;
  std::vector<std::shared_ptr<device>> devices_;
  std::map<std::uint64_t, volume> volumes_;
};

} // namespace squaresort::detail
