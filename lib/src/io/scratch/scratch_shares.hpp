#pragma once

#include "io/queue/device.hpp"

#include <span>
#include <vector>

namespace squaresort::detail {

/// What a device delivers, and what it must carry for each byte that goes to scratch.
struct device_load {
  double rate = 1;
  double input = 0;
  double output = 0;
  bool takes_scratch = true;
};

/// The division of scratch with which the two passes together end soonest. Each pass takes as long
/// as its busiest device: the first moves input and scratch, and the second scratch and output.
/// The shares add up to 1.
std::vector<double> scratch_shares(std::span<const device_load> loads);

/// For each of the `homes` of scratch disks, its share beside that of the disk that gets most.
/// Devices count at the rate that they have shown so far.
std::vector<double> disk_weights(const device_set& devices, std::span<const device* const> homes);

/// The bytes a second of all the devices with scratch, as they have shown so far.
double scratch_rate(const device_set& devices);

} // namespace squaresort::detail
