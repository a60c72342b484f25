#include "mpi/shared_pivots.hpp"

#include <numeric>

namespace squaresort::mpi {
namespace {

using namespace detail;

/// With this many samples for each rank, its part is within a few percent of the mean.
constexpr std::uint64_t samples_per_rank = 1024;

/// A record, and where it lies among the slices of all ranks.
struct located_record {
  struct location {
    std::uint32_t rank;
    std::uint32_t slice;
    std::uint64_t offset;
  };
  location place;
  std::string_view record;

  [[nodiscard]] std::size_t packed_bytes() const { return sizeof place + record.size(); }
};

std::string pack(std::span<const located_record> records) {
  std::string message;
  for (const located_record& each : records) {
    message.append(reinterpret_cast<const char*>(&each.place), sizeof each.place)
        .append(each.record);
  }
  return message;
}

void unpack(const record_layout& layout, std::string_view message,
            std::vector<located_record>& records) {
  for (; !message.empty(); message.remove_prefix(records.back().packed_bytes())) {
    records.push_back({load<located_record::location>(message.data()),
                       layout.first(message.substr(sizeof(located_record::location)))});
  }
}

/// One random record from each `stride` bytes of all ranks' slices, of which ours begin at `start`.
std::vector<located_record> draw(const record_layout& layout, std::uint32_t rank,
                                 const slice_list& slices, std::uint64_t start,
                                 std::uint64_t stride, std::uint64_t seed) {
  std::vector<located_record> drawn;
  for (std::uint32_t index = 0; index < slices.size(); start += slices[index++].size()) {
    const std::string_view slice = slices[index];
    for (std::uint64_t step = start / stride; step * stride < start + slice.size(); ++step) {
      const std::uint64_t at = step * stride + random_at(seed, step) % stride;
      if (at < start || at >= start + slice.size()) continue;
      const std::string_view record = layout.at(slice, at - start);
      drawn.push_back(
          {{rank, index, static_cast<std::uint64_t>(record.data() - slice.data())}, record});
    }
  }
  return drawn;
}

std::vector<located_record> sample(communicator& world, const record_layout& layout,
                                   const slice_list& slices, std::size_t sample_bytes,
                                   std::uint64_t seed) {
  const std::vector<std::uint64_t> sizes = world.all_gather(total_bytes(slices));
  const std::uint64_t start = std::reduce(sizes.begin(), sizes.begin() + world.rank());
  const std::uint64_t total = std::reduce(sizes.begin(), sizes.end());
  if (total == 0) return {};
  const std::uint64_t budget = std::min<std::uint64_t>(sample_bytes, total / 20);
  for (std::uint64_t count = samples_per_rank * world.size();; count = count * 3 / 4) {
    std::vector<located_record> drawn =
        draw(layout, world.rank(), slices, start, divide_up(total, count), seed);
    const std::uint64_t size =
        std::transform_reduce(drawn.begin(), drawn.end(), std::uint64_t{0}, std::plus(),
                              std::mem_fn(&located_record::packed_bytes));
    if (world.sum(size) <= budget || count == 1) return drawn;
  }
}

/// Evenly spaced records of the sorted samples, packed.
std::string choose_pivots(const record_order& order, const std::vector<std::string>& messages) {
  std::vector<located_record> samples;
  for (const std::string& message : messages) unpack(order.traits.layout, message, samples);
  // They arrive in the order of their places, so a stable sort settles the ties.
  std::ranges::stable_sort(
      samples, [&](std::string_view a, std::string_view b) { return order.less(a, b); },
      &located_record::record);
  if (samples.size() < messages.size()) return pack(samples);
  std::vector<located_record> chosen;
  for (std::size_t rank = 1; rank < messages.size(); ++rank)
    chosen.push_back(samples[samples.size() * rank / messages.size()]);
  return pack(chosen);
}

} // namespace

std::optional<pivot> agree_on_pivot(communicator& world, const record_order& order,
                                    std::optional<pivot> proposed) {
  const std::uint32_t rank = world.rank();
  const auto read = [&](const std::string& message) {
    std::vector<located_record> records;
    unpack(order.traits.layout, message, records);
    return records.front();
  };
  // Up a binomial tree, in which what arrives always comes from later ranks.
  std::string least = proposed ? pack(std::array{located_record{{rank, 0, 0}, proposed->key}}) : "";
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

std::vector<slice_list> divide_among_ranks(communicator& world, const record_order& order,
                                           slice_list slices, std::size_t sample_bytes,
                                           std::uint64_t seed) {
  if (world.size() == 1) return {std::move(slices)};
  const std::vector<std::string> samples =
      world.gather(pack(sample(world, order.traits.layout, slices, sample_bytes, seed)));
  const std::string message =
      world.broadcast(world.rank() == 0 ? choose_pivots(order, samples) : "");
  std::vector<located_record> pivots;
  unpack(order.traits.layout, message, pivots);

  std::vector<slice_list> parts(pivots.size() + 1);
  for (std::uint32_t index = 0; index < slices.size(); ++index) {
    const std::pair own(world.rank(), index);
    std::size_t begin = 0;
    for (std::size_t part = 0; part < parts.size(); ++part) {
      std::size_t end = slices[index].size();
      if (part < pivots.size()) {
        const auto& [place, key] = pivots[part];
        const std::pair other(place.rank, place.slice);
        end = own == other
                  ? place.offset
                  : begin + cut_before(order, slices[index].substr(begin), key, own < other);
      }
      parts[part].push_back(slices[index].substr(begin, end - begin));
      begin = end;
    }
  }
  return parts;
}

} // namespace squaresort::mpi
