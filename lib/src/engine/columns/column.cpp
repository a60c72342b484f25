#include "engine/columns/column.hpp"

namespace squaresort::detail {

namespace {

/// A quarter of a ring, which comes on top; but a whole one where long records make most of a
/// column its index.
std::size_t for_index(stored_size expected, std::size_t ring_bytes) {
  return expected.index_bytes > expected.data_bytes ? ring_bytes : ring_bytes / 4;
}

} // namespace

stored_size expected_size(const sort_plan& plan, std::uint64_t raw_bytes) {
  const std::size_t sample = plan.request.record_bytes;
  const std::uint64_t num_frames = raw_bytes / (plan.frame_bytes + sample);
  return {raw_bytes - num_frames * sample, num_frames * (sample + 4 * sizeof(frame_header))};
}

column_weight weight_of(std::span<const column> columns) {
  column_weight total;
  for (const column& each : columns) total += each.weight();
  return total;
}

std::vector<column_cursor> whole_columns(std::span<const column> columns) {
  std::vector<column_cursor> cursors;
  for (const column& each : columns) cursors.push_back({0, each.raw_bytes});
  return cursors;
}

column_writer::column_writer(const sort_context& context, const sort_plan& plan,
                             const std::shared_ptr<scratch_space>& space, stored_size expected,
                             std::size_t ring_bytes, buffer recycled)
    : context_(context), frame_bytes_(plan.frame_bytes), price_(context, plan),
      data_(space,
            {expected.data_bytes, plan.block_bytes,
             ring_bytes - for_index(expected, ring_bytes) + ring_bytes / 4},
            std::move(recycled)),
      index_(space, {expected.index_bytes, plan.block_bytes, for_index(expected, ring_bytes)}) {}

void column_writer::prepare(piece& sorted) const {
  const std::span<char> room = context_.settings.compress ? sorted.packed : std::span<char>();
  make_frames(context_.order, sorted.records, {frame_bytes_, price_.now(), room, sorted.workspace},
              sorted.frames);
}

void column_writer::commit(piece& sorted) {
  std::size_t stored_bytes = 0;
  for (const frame& each : sorted.frames) {
    index_.append({reinterpret_cast<const char*>(&each.header), sizeof each.header});
    index_.append(each.sample);
    stored_bytes += each.stored.size();
    column_.max_body_bytes = std::max(column_.max_body_bytes, std::size_t{each.header.body_bytes});
    column_.max_sample_bytes = std::max(column_.max_sample_bytes, each.sample.size());
  }
  column_.raw_bytes += sorted.records.size();
  sorted.output.position = data_.claim(stored_bytes);
}

void column_writer::fill(const piece& sorted) {
  std::uint64_t position = sorted.output.position;
  for (const frame& each : sorted.frames) {
    data_.fill(position, each.stored);
    position += each.stored.size();
  }
}

column_front column_writer::flush() {
  return {data_.flush(),          index_.flush(),           column_.raw_bytes,
          column_.max_body_bytes, column_.max_sample_bytes, last_record};
}

void column_writer::resume(const column_front& front) {
  data_.resume(front.data);
  index_.resume(front.index);
  column_.raw_bytes = front.raw_bytes;
  column_.max_body_bytes = front.max_body_bytes;
  column_.max_sample_bytes = front.max_sample_bytes;
  last_record = front.last_record;
}

column column_writer::finish() {
  column_.data = data_.finish();
  column_.index = index_.finish();
  return std::move(column_);
}

} // namespace squaresort::detail
