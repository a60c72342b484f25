#include "engine/output/part_bounds.hpp"

#include "engine/columns/skew_transpose.hpp"

namespace squaresort::detail {

namespace {

using cursor_list = std::vector<column_cursor>;

/// For each cut, the few frames of each column that it may fall into.
///
/// The samples go by in order. All records before the current sample lie in frames that have begun,
/// and of those only each column's latest can reach beyond it. So the bytes that have begun exceed
/// the sample's rank by less than one frame for each column.
std::vector<cursor_list> narrow_cuts(const sort_context& context, std::span<column> columns,
                                     std::size_t num_parts, std::size_t memory_bytes) {
  const column_weight weight = weight_of(columns);
  const std::uint64_t doubt = weight.frame_bytes + weight.sample_bytes;
  pivot_sampler samples(context.order, columns, whole_columns(columns),
                        plan_transpose(memory_bytes, weight));
  cursor_list latest(columns.size()); // Each column's last frame that has begun.
  std::uint64_t begun = 0;
  std::vector<cursor_list> cuts;
  for (std::size_t closed = 0; closed + 1 < num_parts;) {
    context.check_stop();
    const std::optional<sample> next = samples.pop();
    const std::uint64_t with_next = next ? begun + next->header.raw_bytes() : UINT64_MAX;
    while (cuts.size() + 1 < num_parts &&
           with_next > rank_of(cuts.size() + 1, num_parts, weight.raw_bytes))
      cuts.push_back(latest);
    for (; closed < cuts.size() &&
           (!next || begun >= rank_of(closed + 1, num_parts, weight.raw_bytes) + doubt);
         ++closed) {
      for (std::size_t i = 0; i < latest.size(); ++i) cuts[closed][i].end = latest[i].end;
    }
    if (!next) break;
    latest[next->column] = {next->place.raw_offset,
                            next->place.raw_offset + next->header.raw_bytes(), next->place};
    begun = with_next;
  }
  return cuts;
}

/// Moves `cursors` on over the least `num_bytes` of their records.
void advance(const sort_context& context, piece_sorter& workers, std::span<column> columns,
             cursor_list& cursors, std::uint64_t num_bytes, std::size_t memory_bytes) {
  skew_transpose transpose(context.order, workers, columns,
                           {memory_bytes, consumed_scratch::keep, cursors});
  while (const std::optional<slice_list> bucket = transpose.next()) {
    const std::vector<std::size_t> lengths = cut_at_rank(context.order, *bucket, num_bytes);
    for (std::size_t i = 0; i < lengths.size(); ++i)
      cursors[transpose.slice_columns()[i]].begin += lengths[i];
    if (total_bytes(*bucket) >= num_bytes) return;
    num_bytes -= total_bytes(*bucket);
  }
}

} // namespace

std::vector<cursor_list> divide_slices(const record_order& order, slice_list slices,
                                       std::size_t num_parts) {
  const std::uint64_t total = total_bytes(slices);
  std::vector<cursor_list> parts;
  for (cursor_list next(slices.size()); parts.size() < num_parts; parts.push_back(next)) {
    const std::uint64_t wanted =
        rank_of(parts.size() + 1, num_parts, total) - (total - total_bytes(slices));
    const slice_list front = take_front(slices, cut_at_rank(order, slices, wanted));
    for (std::size_t i = 0; i < front.size(); ++i)
      next[i] = {next[i].end, next[i].end + front[i].size()};
  }
  return parts;
}

std::vector<cursor_list> divide_columns(const sort_context& context, piece_sorter& workers,
                                        std::span<column> columns, std::size_t num_parts,
                                        std::size_t memory_bytes) {
  std::vector<cursor_list> parts(num_parts, whole_columns(columns));
  const std::uint64_t total = weight_of(columns).raw_bytes;
  std::vector<cursor_list> cuts = narrow_cuts(context, columns, num_parts, memory_bytes);
  for (std::size_t part = 1; part < num_parts; ++part) {
    cursor_list& cut = cuts[part - 1];
    cursor_list& before = parts[part - 1];
    // Cuts never cross, even if the comparator is no strict weak order.
    std::uint64_t wanted = rank_of(part, num_parts, total);
    for (std::size_t i = 0; i < cut.size(); ++i) {
      cut[i].begin = std::max(cut[i].begin, before[i].begin);
      wanted -= std::min(wanted, cut[i].begin);
    }
    advance(context, workers, columns, cut, wanted, memory_bytes);
    for (std::size_t i = 0; i < cut.size(); ++i) {
      before[i].end = cut[i].begin;
      parts[part][i] = {cut[i].begin, columns[i].raw_bytes, cut[i].frame};
    }
  }
  return parts;
}

} // namespace squaresort::detail
