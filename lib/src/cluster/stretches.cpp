#include "cluster/stretches.hpp"

#include "cluster/labelled_records.hpp"
#include "engine/output/part_bounds.hpp"

namespace squaresort::detail {
namespace {

/// A frame's first record, among those of all ranks.
struct frame_label {
  std::uint32_t rank;
  std::uint32_t column;
  std::uint64_t offset;
  std::uint64_t weight = 0; ///< The bytes from here to the rank's next sample.

  [[nodiscard]] auto position() const { return std::tuple(rank, column, offset); }
};
using frame_sample = labelled_record<frame_label>;

class stretch_finder {
public:
  stretch_finder(messenger& world, sort_context& context, piece_sorter& workers,
                 const rank_columns& own)
      : world_(world), context_(context), workers_(workers), columns_(own.columns),
        memory_bytes_(own.memory_bytes), total_bytes_(world.sum(weight_of(columns_).raw_bytes)) {}

  division divide(std::size_t num_parts, bool is_predictable) {
    // Long records make the indexes much of the data, which is not worth reading on a chance.
    const bool may_spread = world_.size() > 1 && is_predictable &&
                            world_.sum(weight_of(columns_).index_bytes) < total_bytes_ / 16;
    if (total_bytes_ == 0 || (num_parts == 1 && !may_spread))
      return {{{0, whole_columns(columns_)}}};

    const std::vector<std::string> messages = world_.gather(draw(num_parts));
    std::vector<frame_sample> samples = unpack<frame_label>(layout(), messages);
    // They arrive in the order of their places, so a stable sort settles the ties.
    std::ranges::stable_sort(
        samples, [&](std::string_view a, std::string_view b) { return context_.order.less(a, b); },
        &frame_sample::record);
    division result;
    result.ranks_lie_apart = world_.sum(may_spread && lie_apart(samples) ? 1 : 0) > 0;
    const std::size_t for_each_part =
        result.ranks_lie_apart ? divide_up(world_.size(), num_parts) : 1;
    const std::string chosen = world_.broadcast(choose(samples, num_parts * for_each_part));
    std::vector<frame_sample> pivots;
    for (const frame_sample& each : unpack<frame_label>(layout(), {&chosen, 1}))
      pivots.insert(pivots.end(), each.place.weight, each);
    for (const std::vector<column_cursor>& cursors : cut(pivots))
      result.stretches.push_back({result.stretches.size() / for_each_part, cursors});
    return result;
  }

private:
  [[nodiscard]] const record_layout& layout() const { return context_.order.traits.layout; }

  [[nodiscard]] pivot_sampler all_frames() const {
    return {context_.order, columns_, whole_columns(columns_),
            plan_transpose(memory_bytes_, weight_of(columns_))};
  }

  [[nodiscard]] frame_label label_of(const sample& frame) const {
    return {world_.rank(), frame.column, frame.place.raw_offset};
  }

  /// Evenly spaced samples of this rank's records, packed. Long ones are spaced further.
  std::string draw(std::size_t num_parts) {
    // A pivot is off by half a stride for each rank.
    const std::uint64_t for_each_stretch = std::max(256U, 8 * world_.size());
    const std::uint64_t stride = total_bytes_ / (for_each_stretch * (num_parts + world_.size()));
    const std::uint64_t bytes_per_sample_byte =
        std::max<std::uint64_t>(total_bytes_ / world_.least(memory_bytes_ / 8), 32);
    std::string message;
    pivot_sampler frames = all_frames();
    for (std::optional<sample> next = frames.pop(); next;) {
      const sample first = std::move(*next);
      frame_sample drawn{label_of(first), first.record};
      drawn.place.weight = first.header.raw_bytes();
      const std::uint64_t enough = std::max(stride, drawn.packed_bytes() * bytes_per_sample_byte);
      while ((next = frames.pop()) && drawn.place.weight < enough)
        drawn.place.weight += next->header.raw_bytes();
      drawn.append_to(message);
    }
    return message;
  }

  /// Whether reading the keys in order, each range at the speed of the rank that has most of it,
  /// takes far longer than the largest rank needs for all that it has.
  [[nodiscard]] bool lie_apart(std::span<const frame_sample> samples) const {
    std::vector<std::uint64_t> by_rank(world_.size());
    std::uint64_t in_order = 0;
    std::uint64_t passed = 0;
    for (unsigned range = 1; range <= world_.size(); ++range) {
      std::vector<std::uint64_t> in_range(world_.size());
      for (; !samples.empty() && passed < rank_of(range, world_.size(), total_bytes_);
           samples = samples.subspan(1)) {
        const frame_label& place = samples.front().place;
        in_range[place.rank] += place.weight;
        by_rank[place.rank] += place.weight;
        passed += place.weight;
      }
      in_order += std::ranges::max(in_range);
    }
    return in_order > std::ranges::max(by_rank) / 4 * 5;
  }

  /// The pivots between `count` stretches, packed. If samples are few, one serves several times;
  /// it is packed once, with that number as its weight.
  [[nodiscard]] std::string choose(std::span<const frame_sample> samples, std::size_t count) const {
    std::string message;
    std::uint64_t passed = 0;
    std::size_t next = 1;
    for (frame_sample each : samples) {
      const std::uint64_t weight = std::exchange(each.place.weight, 0);
      const std::uint64_t reach =
          passed + weight == total_bytes_ ? total_bytes_ : passed + weight / 2;
      for (; next < count && rank_of(next, count, total_bytes_) <= reach; ++next)
        ++each.place.weight;
      if (each.place.weight > 0) each.append_to(message);
      passed += weight;
    }
    return message;
  }

  /// Whether records from `place` on come before `pivot` if they equal it.
  [[nodiscard]] bool ties_go_before(const frame_label& place, const frame_sample& pivot) const {
    return !context_.unique && place.position() < pivot.place.position();
  }

  /// For each stretch, a cursor in each column.
  std::vector<std::vector<column_cursor>> cut(std::span<const frame_sample> pivots) {
    std::vector<std::vector<column_cursor>> stretches(pivots.size() + 1, whole_columns(columns_));
    if (pivots.empty()) return stretches;
    // A pivot falls into each column's last frame that begins before it.
    std::vector<std::vector<column_cursor>> doubtful;
    {
      pivot_sampler frames = all_frames();
      std::vector<column_cursor> latest(columns_.size());
      std::optional<sample> next = frames.pop();
      for (const frame_sample& pivot : pivots) {
        for (; next && (ties_go_before(label_of(*next), pivot)
                            ? !context_.order.less(pivot.record, next->record)
                            : context_.order.less(next->record, pivot.record));
             next = frames.pop()) {
          latest[next->column] = {next->place.raw_offset,
                                  next->place.raw_offset + next->header.raw_bytes(), next->place};
        }
        doubtful.push_back(latest);
      }
    }
    for (std::size_t index = 0; index < pivots.size(); ++index) {
      std::vector<column_cursor>& at = doubtful[index];
      for (std::size_t i = 0; i < at.size(); ++i)
        at[i].begin = std::max(at[i].begin, stretches[index][i].begin);
      advance(at, pivots[index]);
      for (std::size_t i = 0; i < at.size(); ++i) {
        stretches[index][i].end = at[i].begin;
        stretches[index + 1][i] = {at[i].begin, columns_[i].raw_bytes, at[i].frame};
      }
    }
    return stretches;
  }

  /// Moves `cursors`, each of which is within one frame, on to `pivot`.
  void advance(std::vector<column_cursor>& cursors, const frame_sample& pivot) {
    skew_transpose transpose(context_.order, workers_, columns_,
                             {memory_bytes_, consumed_scratch::keep, cursors});
    while (const std::optional<slice_list> bucket = transpose.next()) {
      for (std::size_t i = 0; i < bucket->size(); ++i) {
        const auto column = static_cast<std::uint32_t>(transpose.slice_columns()[i]);
        const frame_label place{world_.rank(), column, cursors[column].frame.raw_offset};
        cursors[column].begin +=
            cut_before(context_.order, (*bucket)[i], pivot.record, ties_go_before(place, pivot));
      }
    }
  }

  messenger& world_;
  sort_context& context_;
  piece_sorter& workers_;
  std::span<column> columns_;
  std::size_t memory_bytes_;
  std::uint64_t total_bytes_; ///< Of all ranks.
};

} // namespace

division divide_into_stretches(messenger& world, sort_context& context, piece_sorter& workers,
                               const rank_columns& own, std::size_t num_parts,
                               bool is_predictable) {
  return stretch_finder(world, context, workers, own).divide(num_parts, is_predictable);
}

} // namespace squaresort::detail
