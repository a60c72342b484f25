#include "job/input/input_tracks.hpp"

#include <sys/resource.h>

#include <map>
#include <set>

namespace squaresort::detail {

namespace {

/// Inputs that are read in turn.
struct input_group {
  std::vector<input_range> ranges;
  std::uint64_t num_bytes = 0;  ///< A guess, for inputs that are decoded or converted.
  const device* home = nullptr; ///< Null if they lie on several.
  bool continues = false;       ///< Nothing that was read lies between it and the group before.
  std::size_t lane = 0;

  void append(const input_group& next) {
    if (home != next.home) home = nullptr;
    std::ranges::copy(next.ranges, std::back_inserter(ranges));
    num_bytes += next.num_bytes;
  }
};

/// What a range is likely to come to as records.
std::uint64_t guess_range(const input_set::entry& input, const input_range& range) {
  if (range.way.empty() && !range.last)
    return std::min(range.end, input.guessed_bytes) - std::min(range.begin, input.guessed_bytes);
  const std::uint64_t size = input.file.stamp->size;
  const std::uint64_t from = range.way.empty() ? 0 : range.way.back().taken_bytes;
  return scaled_size(input.guessed_bytes, (range.last ? range.last->taken_bytes : size) - from,
                     size)
      .value_or(0);
}

std::vector<input_group> unread_inputs(const input_set& inputs,
                                       const std::vector<input_range>* share,
                                       std::span<const input_progress> done) {
  std::vector<input_group> each_alone;
  each_alone.reserve(inputs.entries().size());
  for (std::size_t i = 0; i < (share != nullptr ? share->size() : inputs.entries().size()); ++i) {
    input_range range = share != nullptr ? (*share)[i] : input_range{i};
    const input_progress saved = done.empty() ? input_progress{} : done[range.input];
    if (saved.ended) continue;
    const bool is_begun = saved.num_bytes > range.begin;
    if (is_begun)
      range = {range.input, saved.num_bytes, range.end, saved.way, range.last, range.first_number};
    const input_set::entry& input = inputs.entries()[range.input];
    const bool continues = !each_alone.empty() &&
                           each_alone.back().ranges.front().input + 1 == range.input && !is_begun;
    each_alone.push_back({{range}, guess_range(input, range), input.home, continues});
  }
  return each_alone;
}

/// Joins consecutive groups where `belongs(earlier, later)`.
template <class Belongs>
std::vector<input_group> join(std::vector<input_group> groups, Belongs belongs) {
  std::vector<input_group> joined;
  for (input_group& next : groups) {
    if (!joined.empty() && next.continues && belongs(joined.back(), next))
      joined.back().append(next);
    else joined.push_back(std::move(next));
  }
  return joined;
}

/// Runs of inputs on one device. Short runs would make tiny columns, so they are joined, whatever
/// their devices, up to a lane's share of all.
std::vector<input_group> join_neighbours(std::vector<input_group> groups,
                                         const input_tracks::settings& chosen) {
  groups = join(std::move(groups), [&](const input_group& a, const input_group& b) {
    return a.home == b.home || chosen.lanes == 1;
  });
  std::uint64_t total = 0;
  for (const input_group& each : groups) total += each.num_bytes;
  for (input_group& each : groups) {
    if (each.num_bytes < std::min(total, chosen.load_bytes) / chosen.lanes / 2) each.home = nullptr;
  }
  return join(std::move(groups), [&](const input_group& a, const input_group& b) {
    return a.home == nullptr && b.home == nullptr && a.num_bytes < total / chosen.lanes;
  });
}

/// All groups of a device go to one lane. The largest are placed first, each where least is.
void assign_lanes(std::vector<input_group>& groups, std::size_t num_lanes) {
  struct bundle {
    std::vector<input_group*> members;
    std::uint64_t num_bytes = 0;
  };
  std::vector<bundle> bundles;
  std::map<const device*, std::size_t> by_home;
  for (input_group& each : groups) {
    const std::size_t index = each.home == nullptr
                                  ? bundles.size()
                                  : by_home.try_emplace(each.home, bundles.size()).first->second;
    bundles.resize(std::max(bundles.size(), index + 1));
    bundles[index].members.push_back(&each);
    bundles[index].num_bytes += each.num_bytes;
  }
  std::ranges::stable_sort(bundles, std::greater(), &bundle::num_bytes);
  std::vector<std::uint64_t> loads(num_lanes);
  for (const bundle& each : bundles) {
    const auto least = std::ranges::min_element(loads);
    *least += each.num_bytes;
    for (input_group* const member : each.members)
      member->lane = static_cast<std::size_t>(least - loads.begin());
  }
}

std::vector<input_group> join_lanes(std::vector<input_group> groups) {
  std::ranges::stable_sort(groups, {}, &input_group::lane);
  for (input_group& each : groups) each.continues = true;
  return join(std::move(groups),
              [](const input_group& a, const input_group& b) { return a.lane == b.lane; });
}

std::vector<input_group> share_among_lanes(std::vector<input_group> groups,
                                           const input_tracks::settings& chosen) {
  if (chosen.keep_order) groups = join_neighbours(std::move(groups), chosen);
  assign_lanes(groups, chosen.lanes);
  return chosen.keep_order ? groups : join_lanes(std::move(groups));
}

/// A track counts as it reads, so only what lies before the last has to be counted first.
void number_groups(input_set& inputs, std::vector<input_group>& groups,
                   const input_tracks::settings& chosen) {
  if (groups.empty()) return;
  std::vector<input_range> before;
  while (before.size() < groups.back().ranges.front().input) before.push_back({before.size()});
  const std::uint64_t total = number_ranges(inputs, before, chosen.lanes, chosen.stop);
  for (input_group& each : groups) {
    input_range& first = each.ranges.front();
    first.first_number = first.input < before.size() ? before[first.input].first_number : total;
  }
}

std::size_t spare_descriptors(std::size_t other_files) {
  rlimit descriptors{RLIM_INFINITY, RLIM_INFINITY};
  ::getrlimit(RLIMIT_NOFILE, &descriptors);
  constexpr std::size_t for_the_program = 16;
  return descriptors.rlim_cur -
         std::min<rlim_t>(descriptors.rlim_cur, for_the_program + other_files);
}

} // namespace

std::size_t count_lanes(const input_set& inputs, std::size_t other_files) {
  if (inputs.num_pipes() > 0) return 1;
  std::set<const device*> homes;
  for (const input_set::entry& each : inputs.entries()) homes.insert(each.home);
  // A lane has a file open twice, and the next ones that its load reaches once.
  constexpr std::size_t for_each_lane = 5;
  return std::max<std::size_t>(
      std::min(homes.size(), spare_descriptors(other_files) / for_each_lane), 1);
}

std::size_t count_open_inputs(const input_set& inputs, std::size_t other_files) {
  // A file is open twice, and a pipe may have come with a descriptor.
  return std::clamp<std::size_t>(spare_descriptors(other_files) / 2, 1, inputs.entries().size());
}

input_tracks::input_tracks(input_set& inputs, const settings& chosen, reading_progress done)
    : done_(std::move(done)) {
  std::vector<input_group> groups = unread_inputs(inputs, chosen.share, done_.inputs);
  if (!chosen.each_alone) groups = share_among_lanes(std::move(groups), chosen);
  if (chosen.numbers_records && chosen.share == nullptr) number_groups(inputs, groups, chosen);
  for (input_group& each : groups) {
    // An input is read from its front, so its number ranks all of a track that starts in it.
    const std::uint64_t origin = chosen.keep_order ? each.ranges.front().input : 0;
    tracks_.push_back({&sequences_.emplace_back(inputs, std::move(each.ranges)), each.lane, origin,
                       each.num_bytes});
  }
}

reading_progress input_tracks::progress() const {
  reading_progress now = done_;
  for (std::size_t i = 0; i < tracks_.size(); ++i)
    sequences_[i].note_progress(tracks_[i].loaded_bytes, now);
  return now;
}

} // namespace squaresort::detail
