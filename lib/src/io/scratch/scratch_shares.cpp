#include "io/scratch/scratch_shares.hpp"

#include "support/bytes.hpp"

#include <algorithm>
#include <numeric>

namespace squaresort::detail {

namespace {

struct pass_times {
  double first = 0;
  double second = 0;
};

/// The scratch that each device can take without making a pass longer than `allowed`.
std::vector<double> room_within(std::span<const device_load> loads, pass_times allowed) {
  std::vector<double> room;
  for (const device_load& each : loads) {
    const double spare =
        std::min(allowed.first * each.rate - each.input, allowed.second * each.rate - each.output);
    room.push_back(each.takes_scratch ? std::max(spare, 0.0) : 0);
  }
  return room;
}

double sum(const std::vector<double>& values) { return std::reduce(values.begin(), values.end()); }

std::vector<double> rates_of(const device_set& devices) {
  constexpr std::uint64_t telling_bytes = 512 * kib;
  std::vector<double> rates;
  std::vector<double> measured;
  for (const auto& each : devices.all()) {
    const request_queue::work done = each->queue.served();
    const bool known = done.num_bytes >= telling_bytes && done.busy_seconds > 0;
    rates.push_back(known ? static_cast<double>(done.num_bytes) / done.busy_seconds : 0);
    if (known) measured.push_back(rates.back());
  }
  std::ranges::sort(measured);
  for (std::size_t i = 0; i < rates.size(); ++i) {
    if (measured.empty()) {
      rates[i] = devices.all()[i]->nominal_rate();
      continue;
    }
    // Equal devices differ by this much from chance, and from the work that they were given.
    constexpr double noise = 1.4;
    const double usual = measured[measured.size() / 2];
    if (rates[i] == 0 || (rates[i] < usual * noise && rates[i] > usual / noise)) rates[i] = usual;
  }
  return rates;
}

} // namespace

double scratch_rate(const device_set& devices) {
  const std::vector<double> rates = rates_of(devices);
  double total = 0;
  for (std::size_t i = 0; i < rates.size(); ++i)
    total += devices.all()[i]->num_disks > 0 ? rates[i] : 0;
  return total;
}

std::vector<double> scratch_shares(std::span<const device_load> loads) {
  pass_times least;
  double slowest = loads.front().rate;
  for (const device_load& each : loads) {
    least = {std::max(least.first, each.input / each.rate),
             std::max(least.second, each.output / each.rate)};
    slowest = std::min(slowest, each.rate);
  }
  // The passes get extra time, in a few proportions, until there is room for all of the scratch.
  double best_extra = 4 / slowest;
  std::vector<double> shares;
  for (const double to_first : {0.5, 0.25, 0.75, 0.0, 1.0}) {
    const auto room = [&](double extra) {
      return room_within(loads,
                         {least.first + to_first * extra, least.second + (1 - to_first) * extra});
    };
    double enough = best_extra * 0.99; // A later proportion has to be clearly better.
    if (sum(room(enough)) < 1) continue;
    constexpr int halvings = 20;
    double too_little = 0;
    for (int i = 0; i < halvings; ++i) {
      const double middle = (too_little + enough) / 2;
      (sum(room(middle)) < 1 ? too_little : enough) = middle;
    }
    best_extra = enough;
    shares = room(enough);
  }
  const double total = sum(shares);
  for (double& share : shares) share /= total;
  return shares;
}

std::vector<double> disk_weights(const device_set& devices, std::span<const device* const> homes) {
  std::vector<double> weights(homes.size(), 1);
  if (std::ranges::adjacent_find(homes, std::not_equal_to()) == homes.end()) return weights;

  const std::vector<double> rates = rates_of(devices);
  std::vector<device_load> loads;
  for (const auto& each : devices.all())
    loads.push_back(
        {rates[loads.size()], each->input_share, each->output_share, each->num_disks > 0});
  const std::vector<double> shares = scratch_shares(loads);
  for (std::size_t i = 0; i < homes.size(); ++i) {
    const auto found = std::ranges::find(devices.all(), homes[i], &std::shared_ptr<device>::get);
    weights[i] =
        shares.at(static_cast<std::size_t>(found - devices.all().begin())) / homes[i]->num_disks;
  }
  const double most = std::ranges::max(weights);
  for (double& weight : weights) weight /= most;
  return weights;
}

} // namespace squaresort::detail
