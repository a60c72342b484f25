#include "engine/pivots.hpp"

namespace squaresort::detail {

auto pivot_sampler::later() const {
  return [this](const sample& a, const sample& b) {
    return a.column > b.column ? !order_.less(a.record, b.record) : order_.less(b.record, a.record);
  };
}

pivot_sampler::pivot_sampler(const record_order& order, std::span<const column> columns,
                             std::span<const std::uint64_t> skip_bytes, const transpose_plan& plan)
    : order_(order), plan_(plan), index_memory_(columns.size() * plan.index_buffer_bytes) {
  for (std::uint32_t index = 0; index < columns.size(); ++index) {
    cursors_.push_back(
        {{columns[index].index,
          index_memory_.span().subspan(index * plan.index_buffer_bytes, plan.index_buffer_bytes)}});
    std::optional<sample> first = read_sample(index);
    while (first && cursors_[index].raw_offset <= skip_bytes[index]) first = read_sample(index);
    if (first) push(std::move(*first));
  }
}

std::optional<sample> pivot_sampler::read_sample(std::uint32_t index) {
  cursor& from = cursors_[index];
  if (from.index.bytes_left() == 0) return std::nullopt;
  sample next{{}, index, from.raw_offset, from.stored_offset, {}};
  from.index.read({reinterpret_cast<char*>(&next.header), sizeof next.header});
  next.record = std::string(next.header.sample_bytes, '\0');
  from.index.read(next.record);
  from.raw_offset += next.header.raw_bytes();
  from.stored_offset += next.header.stored_bytes;
  return next;
}

void pivot_sampler::push(sample next) {
  heap_.push_back(std::move(next));
  std::ranges::push_heap(heap_, later());
}

std::optional<pivot> pivot_sampler::propose() {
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
      return pivot{heap_.front().record, heap_.front().column};
    }
    std::ranges::pop_heap(heap_, later());
    ahead_.push_back(std::move(heap_.back()));
    heap_.pop_back();
    if (auto next = read_sample(ahead_.back().column)) push(std::move(*next));
  }
  return std::nullopt;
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
