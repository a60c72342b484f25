#include "cluster/waves.hpp"

#include "cluster/exchange.hpp"

#include <numeric>

namespace squaresort::detail {
namespace {

/// Half goes by size, and half in portions that are equal on all ranks. So the stretches keep pace
/// with each other, and the small end of one that lies on a neighbouring rank does not hold it up.
/// False if some member gets too little on this rank.
bool share_memory(const messenger& world, const rank_columns& own,
                  std::span<const stretch> stretches, wave& members) {
  std::uint64_t total = 0;
  std::uint64_t num_present = 0;
  for (const wave_member& each : members) {
    total += bytes_left(stretches[each.section].cursors);
    num_present += bytes_left(stretches[each.section].cursors) == 0 ? 0 : 1;
  }
  const std::uint64_t num_portions = world.greatest(num_present);
  bool fits = true;
  for (wave_member& each : members) {
    const std::vector<column_cursor>& cursors = stretches[each.section].cursors;
    const column_range taken = columns_taken(cursors);
    if (taken.count == 0) continue;
    each.memory_bytes = (own.memory_bytes / num_portions +
                         scaled_size(own.memory_bytes, bytes_left(cursors), total).value_or(0)) /
                        2;
    fits = fits && plan_transpose(each.memory_bytes,
                                  weight_of(own.columns.subspan(taken.first, taken.count)))
                       .fits;
  }
  return fits;
}

} // namespace

std::vector<wave> make_waves(const messenger& world, const rank_columns& own,
                             std::span<const stretch> stretches, std::size_t at_once) {
  // Neighbours lie on the same rank, so a wave takes stretches that are far apart.
  for (std::size_t count = std::max<std::size_t>(stretches.size() / at_once, 1);; count *= 2) {
    std::vector<wave> waves(std::min(count, stretches.size()));
    for (std::size_t index = 0; index < stretches.size(); ++index)
      waves[index % waves.size()].push_back({index});
    std::uint64_t misfits = 0;
    for (wave& members : waves) misfits += share_memory(world, own, stretches, members) ? 0 : 1;
    if (world.sum(misfits) == 0 || waves.size() == stretches.size()) return waves;
  }
}

std::vector<std::uint64_t> measure_stretches(const file_format& format, piece_sorter& workers,
                                             bucket_source& source,
                                             std::span<const stretch> stretches,
                                             std::optional<std::uint64_t> of_all) {
  std::vector<std::uint64_t> sizes;
  for (const stretch& each : stretches) sizes.push_back(bytes_left(each.cursors));
  if (!format.traits().carries_keys) return sizes;

  // Records that carry keys have to be read. The largest stretch, which in sorted input is nearly
  // all that a rank has, takes what the others leave.
  const auto largest = static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin());
  sizes.assign(sizes.size(), 0);
  for (std::size_t index = 0; index < stretches.size(); ++index) {
    if (of_all && index == largest) continue;
    const auto buckets =
        source.open(stretches[index].cursors, {source.memory_bytes(), consumed_scratch::keep});
    while (const std::optional<slice_list> bucket = buckets->next())
      sizes[index] += restored_bytes(format, workers, *bucket);
  }
  if (of_all) sizes[largest] = *of_all - std::reduce(sizes.begin(), sizes.end());
  return sizes;
}

} // namespace squaresort::detail
