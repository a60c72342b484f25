#include "engine/columns/gathering.hpp"

#include "engine/memory/group_table.hpp"

namespace squaresort::detail {
namespace {

/// A load keeps about this share of its bytes if the groups of all the input would just fill the
/// memory.
constexpr double most_kept_share = 0.85;

} // namespace

bool gathering::pays(const loader& input) const {
  // Records of one size have kernels that are faster than a hash table.
  if (!context_.unique || has_failed_ || !input.is_input() ||
      context_.order.traits.layout.fixed_bytes != 0 || columns_.kept_share() > most_kept_share)
    return false;
  // A column has one origin.
  return std::ranges::all_of(input.tracks(), [&](const track& each) {
    return each.ended || each.origin == input.tracks().back().origin;
  });
}

bool gathering::read_column(loader& input, std::uint64_t max_bytes) {
  const std::size_t load_bytes =
      std::min(std::max(plan_.data_bytes / 64, 256 * kib * plan_.lanes), plan_.data_bytes / 8);
  group_table groups(context_.order, workers_.pool(),
                     plan_.data_bytes - 2 * (load_bytes + 2 * page_bytes * plan_.lanes));
  // A checkpoint saves only whole columns.
  const std::uint64_t most_loads =
      plan_.request.resumable ? 8 * plan_.data_bytes / load_bytes : UINT64_MAX;
  std::uint64_t read_bytes = 0;
  bool is_full = false;
  bool ended = false;
  input.run({load_bytes, most_loads, max_bytes, true, &is_full},
            [&](std::span<const segment> load, bool last) {
              for (const segment& each : load) context_.figures.records += groups.add(each.records);
              read_bytes += total_bytes(load);
              is_full = groups.room_bytes() < 2 * load_bytes; // One more is being read.
              ended = last;
              context_.advance(total_bytes(load));
            });
  context_.figures.input_bytes += read_bytes;
  const std::span<char> kept = groups.records();
  has_failed_ =
      static_cast<double>(kept.size()) > most_kept_share * static_cast<double>(read_bytes);
  if (!kept.empty())
    columns_.add({{workers_.sort_chunks(kept, false), input.tracks().back().origin}});
  return ended;
}

} // namespace squaresort::detail
