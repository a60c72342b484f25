#include "io/queue/device.hpp"

#include "support/bytes.hpp"
#include "support/system/storage.hpp"

#include <algorithm>

namespace squaresort::detail {

namespace fs = std::filesystem;

namespace {

fs::path folder_of(const fs::path& path, bool is_file) {
  std::error_code ignored;
  fs::path real = fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  if (real.empty()) real = fs::read_symlink(path, ignored); // As /dev/fd/3, for a removed file.
  return is_file && !fs::is_directory(real, ignored) ? real.parent_path() : real;
}

} // namespace

void device::tune(std::size_t num_devices) {
  if (spinning) {
    // Ten times what it could have moved during a seek.
    constexpr std::size_t run_bytes = 8 * mib;
    queue.set_policy({std::max(spindles, num_disks), run_bytes});
  } else {
    // A lone volume may be a whole array, or far away. Among many, each needs only a few threads.
    constexpr std::size_t threads_for_all = 64;
    queue.set_policy(
        {static_cast<unsigned>(std::clamp<std::size_t>(threads_for_all / num_devices, 4, 32))});
  }
}

double device::nominal_rate() const { return spinning ? 150e6 * spindles : 1000e6; }

device_set::volume& device_set::volume_of(const fs::path& path) {
  std::error_code ignored;
  fs::path place = path;
  std::optional<std::uint64_t> number = calls.device_of(place.c_str());
  if (!number) place = fs::absolute(path, ignored);
  while (!number && place.has_relative_path()) {
    place = place.parent_path();
    number = calls.device_of(place.c_str());
  }
  if (const auto known = volumes_.find(number.value_or(0)); known != volumes_.end())
    return known->second;

  const file_system beneath = file_system::of(place);
  const unsigned spindles = type_ == disk_type::ssd ? 0 : beneath.num_spindles();
  if (const fs::path resolved = fs::canonical(place, ignored); !resolved.empty()) place = resolved;
  while (place.has_relative_path() && calls.device_of(place.parent_path().c_str()) == number)
    place = place.parent_path();
  return volumes_[number.value_or(0)] = {number.value_or(0), place,
                                         spindles > 0 || type_ == disk_type::hdd,
                                         std::max(spindles, 1U), beneath.spreads_files()};
}

std::shared_ptr<device> device_set::find(const fs::path& path, bool is_file) {
  volume& own = volume_of(path);
  const std::size_t most_devices = own.spinning ? 1 : own.spreads_files ? 32 : 8;
  std::size_t index = own.num_places % most_devices;
  bool is_new = true;
  if (!is_file || !own.spreads_files) {
    const auto found = own.by_folder.try_emplace(folder_of(path, is_file), index);
    index = found.first->second;
    is_new = found.second;
  }
  own.num_places += is_new ? 1 : 0;
  if (index < own.devices.size()) return own.devices[index];

  device& made = *devices_.emplace_back(own.devices.emplace_back(std::make_shared<device>()));
  made.path = own.path;
  made.volume = own.number;
  made.spinning = own.spinning;
  made.spindles = own.spindles;
  for (const auto& each : devices_) each->tune(devices_.size());
  return devices_.back();
}

std::shared_ptr<device> device_set::add_disk(const fs::path& path, bool spinning) {
  if (spinning) note_spinning(path);
  std::shared_ptr<device> home = find(path, true);
  if (spinning && !home->spinning) home->spindles = std::max(num_spindles(path), 1U);
  home->spinning = spinning;
  ++home->num_disks;
  home->tune(devices_.size());
  return home;
}

} // namespace squaresort::detail
