#include "cluster/shared_pivots.hpp"

#include "cluster/labelled_records.hpp"

#include <numeric>

namespace squaresort::detail {
namespace {

/// With this many samples for each rank, its part is within a few percent of the mean.
constexpr std::uint64_t samples_per_rank = 1024;

/// Where a record lies among the slices of all ranks.
struct slice_place {
  std::uint32_t rank;
  std::uint32_t slice = 0;
  std::uint64_t offset = 0;
  std::uint64_t group = 0;
};
using located_record = labelled_record<slice_place>;

std::string pack(std::span<const located_record> records) {
  std::string message;
  for (const located_record& each : records) each.append_to(message);
  return message;
}

/// One random record from each `stride` bytes of all ranks' slices, of which ours begin at `start`.
std::vector<located_record> draw(const record_layout& layout, std::uint32_t rank,
                                 const slice_groups& groups, std::uint64_t start,
                                 std::uint64_t stride, std::uint64_t seed) {
  std::vector<located_record> drawn;
  for (std::size_t group = 0; group < groups.size(); ++group) {
    const slice_list& slices = groups[group];
    for (std::uint32_t index = 0; index < slices.size(); start += slices[index++].size()) {
      const std::string_view slice = slices[index];
      for (std::uint64_t step = start / stride; step * stride < start + slice.size(); ++step) {
        const std::uint64_t at = step * stride + random_at(seed, step) % stride;
        if (at < start || at >= start + slice.size()) continue;
        const std::string_view record = layout.at(slice, at - start);
        drawn.push_back(
            {{rank, index, static_cast<std::uint64_t>(record.data() - slice.data()), group},
             record});
      }
    }
  }
  return drawn;
}

std::vector<located_record> draw_samples(messenger& world, const record_layout& layout,
                                         const slice_groups& groups, std::size_t sample_bytes,
                                         std::uint64_t seed) {
  const std::vector<std::uint64_t> sizes = world.all_gather(total_bytes(groups));
  const std::uint64_t start = std::reduce(sizes.begin(), sizes.begin() + world.rank());
  const std::uint64_t total = std::reduce(sizes.begin(), sizes.end());
  if (total == 0) return {};
  const std::uint64_t budget = std::min<std::uint64_t>(sample_bytes, total / 20);
  for (std::uint64_t count = samples_per_rank * world.size();; count = count * 3 / 4) {
    std::vector<located_record> drawn =
        draw(layout, world.rank(), groups, start, divide_up(total, count), seed);
    const std::uint64_t size =
        std::transform_reduce(drawn.begin(), drawn.end(), std::uint64_t{0}, std::plus(),
                              std::mem_fn(&located_record::packed_bytes));
    if (world.sum(size) <= budget || count == 1) return drawn;
  }
}

/// Evenly spaced records of the sorted samples, packed.
std::string choose_pivots(const record_order& order, const std::vector<std::string>& messages) {
  std::vector<located_record> samples = unpack<slice_place>(order.traits.layout, messages);
  // Those of a group arrive in the order of their places, so a stable sort settles the ties.
  std::ranges::stable_sort(samples, [&](const located_record& a, const located_record& b) {
    return a.place.group != b.place.group ? a.place.group < b.place.group
                                          : order.less(a.record, b.record);
  });
  if (samples.size() < messages.size()) return pack(samples);
  std::vector<located_record> chosen;
  for (std::size_t rank = 1; rank < messages.size(); ++rank)
    chosen.push_back(samples[samples.size() * rank / messages.size()]);
  return pack(chosen);
}

/// How much of `rest`, which is the end of a slice and starts at `own`, comes before `pivot`.
std::size_t length_before(const record_order& order, std::string_view rest, const slice_place& own,
                          const located_record& pivot) {
  const slice_place& other = pivot.place;
  if (own.group != other.group) return own.group < other.group ? rest.size() : 0;
  const auto place = std::tie(own.rank, own.slice) <=> std::tie(other.rank, other.slice);
  return std::is_eq(place) ? other.offset - own.offset
                           : cut_before(order, rest, pivot.record, std::is_lt(place));
}

} // namespace

std::uint64_t total_bytes(const slice_groups& groups) {
  std::uint64_t total = 0;
  for (const slice_list& each : groups) total += total_bytes(each);
  return total;
}

std::optional<pivot> agree_on_pivot(messenger& world, const record_order& order,
                                    std::optional<pivot> proposed) {
  const std::uint32_t rank = world.rank();
  const auto read = [&](const std::string& message) {
    return unpack<slice_place>(order.traits.layout, {&message, 1}).front();
  };
  // Up a binomial tree, in which what arrives always comes from later ranks.
  std::string least;
  if (proposed) located_record{{rank}, proposed->key}.append_to(least);
  unsigned step = 1;
  for (; (rank & step) == 0 && step < world.size(); step *= 2) {
    std::string other = rank + step < world.size() ? world.receive(rank + step) : "";
    if (!other.empty() && (least.empty() || order.less(read(other).record, read(least).record)))
      least = std::move(other);
  }
  if (rank > 0) world.send(rank - step, least);
  least = world.broadcast(std::move(least));

  if (least.empty()) return std::nullopt;
  const located_record winner = read(least);
  if (winner.place.rank == rank) return proposed;
  return pivot{std::string(winner.record),
               winner.place.rank < rank ? pivot::before_all_columns : pivot::after_all_columns};
}

std::vector<slice_groups> divide_among_ranks(messenger& world, const record_order& order,
                                             slice_groups groups, std::size_t sample_bytes,
                                             std::uint64_t seed) {
  if (world.size() == 1) return {std::move(groups)};
  const std::vector<std::string> samples =
      world.gather(pack(draw_samples(world, order.traits.layout, groups, sample_bytes, seed)));
  const std::string message =
      world.broadcast(world.rank() == 0 ? choose_pivots(order, samples) : "");
  const std::vector<located_record> pivots =
      unpack<slice_place>(order.traits.layout, {&message, 1});

  std::vector<slice_groups> parts(pivots.size() + 1, slice_groups(groups.size()));
  for (std::size_t group = 0; group < groups.size(); ++group) {
    for (std::uint32_t index = 0; index < groups[group].size(); ++index) {
      slice_place own{world.rank(), index, 0, group};
      for (std::size_t part = 0; part < parts.size(); ++part) {
        std::string_view rest = groups[group][index].substr(own.offset);
        if (part < pivots.size())
          rest = rest.substr(0, length_before(order, rest, own, pivots[part]));
        parts[part][group].push_back(rest);
        own.offset += rest.size();
      }
    }
  }
  return parts;
}

} // namespace squaresort::detail
