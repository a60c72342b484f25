#include "engine/columns/pivots.hpp"

namespace squaresort::detail {

auto pivot_sampler::later() const {
  return [this](const sample& a, const sample& b) {
    return a.column > b.column ? !order_.less(a.record, b.record) : order_.less(b.record, a.record);
  };
}

pivot_sampler::pivot_sampler(const record_order& order, std::span<const column> columns,
                             std::span<const column_cursor> ranges, const transpose_plan& plan)
    : order_(order), plan_(plan), index_memory_(columns.size() * plan.index_buffer_bytes) {

  for (std::size_t index = 0; index < columns.size(); ++index) {
    const column_cursor& range = ranges[index];
    const scratch_stream& stream = columns[index].index;
    cursor& from = cursors_.emplace_back(
        cursor{{stream, index_memory_.span().subspan(index * plan.index_buffer_bytes,
                                                     plan.index_buffer_bytes)},
               range.frame,
               range.begin < range.end ? range.end : 0});
    from.index.select(from.end > 0 ? range.frame.index_offset : stream.size(), stream.size());
  }
  for (std::uint32_t index = 0; index < columns.size(); ++index) {
    std::optional<sample> first = read_sample(index);
    while (first && cursors_[index].next.raw_offset <= ranges[index].begin)
      first = read_sample(index);
    if (first) push(std::move(*first));
  }
}

std::optional<sample> pivot_sampler::read_sample(std::uint32_t index) {
  cursor& from = cursors_[index];
  if (from.next.raw_offset >= from.end) return std::nullopt;
  sample found{{}, index, from.next, {}};
  from.index.read({reinterpret_cast<char*>(&found.header), sizeof found.header});
  found.record = room_for(found.header.sample_bytes);
  from.index.read(found.record);
  from.next.index_offset += sizeof found.header + found.record.size();
  from.next.raw_offset += found.header.raw_bytes();
  from.next.stored_offset += found.header.stored_bytes;
  return found;
}

std::string pivot_sampler::room_for(std::size_t num_bytes) {
  std::string room;
  if (!used_.empty()) {
    if (used_.back().record.size() == num_bytes) room = std::move(used_.back().record);
    used_.pop_back();
  }
  room.resize(num_bytes);
  return room;
}

std::optional<sample> pivot_sampler::pop() {
  if (heap_.empty()) return std::nullopt;
  std::ranges::pop_heap(heap_, later());
  sample least = std::move(heap_.back());
  heap_.pop_back();
  if (auto next = read_sample(least.column)) push(std::move(*next));
  return least;
}

void pivot_sampler::push(sample next) {
  heap_.push_back(std::move(next));
  std::ranges::push_heap(heap_, later());
}

std::optional<pivot> pivot_sampler::propose(std::vector<sample> used) {
  used_ = std::move(used);
  std::optional<pivot> found;
  std::size_t frame_bytes = 0;
  std::size_t sample_bytes = 0;
  const auto charge = [&](const sample& frame) {
    frame_bytes += frame.header.raw_bytes() - frame.header.stored_bytes +
                   with_checksums(frame.header.stored_bytes);
    sample_bytes += sizeof(sample) + frame.record.size();
  };
  std::ranges::for_each(ahead_, charge);
  while (!heap_.empty()) {
    charge(heap_.front());
    if (!ahead_.empty() &&
        (frame_bytes > plan_.bucket_bytes || sample_bytes > plan_.sample_bytes)) {
      found = pivot{heap_.front().record, heap_.front().column};
      break;
    }
    if (auto least = pop()) ahead_.push_back(std::move(*least));
  }
  used_ = std::vector<sample>();
  return found;
}

std::vector<sample> pivot_sampler::take(const pivot* bound) {
  if (bound == nullptr ||
      (bound->column != pivot::before_all_columns && bound->column != pivot::after_all_columns)) {
    return std::exchange(ahead_, {});
  }
  const auto end = std::ranges::partition_point(ahead_, [&](const sample& frame) {
    return frame.column < bound->column ? !order_.less(bound->key, frame.record)
                                        : order_.less(frame.record, bound->key);
  });
  std::vector<sample> taken(std::make_move_iterator(ahead_.begin()), std::make_move_iterator(end));
  ahead_.erase(ahead_.begin(), end);
  return taken;
}

} // namespace squaresort::detail
