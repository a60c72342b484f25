#include "io/queue/device.hpp"

#include "support/bytes.hpp"
#include "support/system/storage.hpp"

#include <algorithm>

namespace squaresort::detail {

namespace fs = std::filesystem;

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

std::shared_ptr<device> device_set::of(const fs::path& path) {
  std::error_code ignored;
  fs::path place = path;
  std::optional<std::uint64_t> number = calls.device_of(place.c_str());
  if (!number) place = fs::absolute(path, ignored);
  while (!number && place.has_relative_path()) {
    place = place.parent_path();
    number = calls.device_of(place.c_str());
  }
  std::shared_ptr<device>& found = by_number_[number.value_or(0)];
  if (found) return found;

  found = devices_.emplace_back(std::make_shared<device>());
  const unsigned spindles = type_ == disk_type::ssd ? 0 : num_spindles(place);
  found->spinning = spindles > 0 || type_ == disk_type::hdd;
  found->spindles = std::max(spindles, 1U);
  if (const fs::path resolved = fs::canonical(place, ignored); !resolved.empty()) place = resolved;
  while (place.has_relative_path() && calls.device_of(place.parent_path().c_str()) == number)
    place = place.parent_path();
  found->path = place;
  for (const auto& each : devices_) each->tune(devices_.size());
  return found;
}

std::shared_ptr<device> device_set::add_disk(const fs::path& path, bool spinning) {
  std::shared_ptr<device> home = of(path);
  if (spinning && !home->spinning) home->spindles = std::max(num_spindles(path), 1U);
  home->spinning = spinning;
  ++home->num_disks;
  home->tune(devices_.size());
  return home;
}

} // namespace squaresort::detail
