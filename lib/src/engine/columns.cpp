#include "engine/columns.hpp"

#include "engine/skew_transpose.hpp"

namespace squaresort::detail {

column_set::column_set(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                       progress_journal* journal, resume_point& start)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      columns_(std::move(start.columns)), input_bytes_(start.input_bytes) {}

void column_set::add(slice_list chunks) {
  buffer ring = finish_writing();
  // The column before shows how well this data packs.
  const std::size_t size = total_bytes(chunks);
  stored_size expected = expected_size(plan_, size);
  if (!columns_.empty() && columns_.back().depth == 0)
    expected = {columns_.back().data.size(), columns_.back().index.size()};
  writer_.emplace(context_, plan_, context_.space, expected, std::move(ring));
  workers_.stream(std::move(chunks), *writer_);
  writer_->seal();
  input_bytes_ += size;
  ++context_.figures.columns;
  if (journal_ != nullptr && journal_->due(size)) save();
}

void column_set::add_last(slice_list chunks) {
  finish_writing();
  const std::size_t size = total_bytes(chunks);
  column_weight weight = weight_of(columns_);
  const std::size_t record = plan_.request.max_record_bytes;
  weight += {1, plan_.frame_bytes, record, record, 0, size};
  if (levels() > 1 || !keeps_last_column(plan_, weight, size)) return add(std::move(chunks));

  // Rows are allocated ahead of the data, but only the pages that are written take memory.
  const auto memory = make_memory_disk(2 * size + 4 * plan_.ring_bytes);
  column_writer writer(context_, plan_, std::make_shared<scratch_space>(disk_list{memory}),
                       expected_size(plan_, size));
  workers_.stream(std::move(chunks), writer);
  columns_.push_back(writer.finish());
  resident_bytes_ = memory->used_bytes();
  ++context_.figures.columns;
}

/// Returns the writer's memory.
buffer column_set::finish_writing() {
  if (!writer_) return {};
  columns_.push_back(writer_->finish());
  buffer ring = writer_->recycle();
  writer_.reset();
  return ring;
}

column_range column_set::tier(unsigned depth) const {
  const auto in_tier = [depth](const column& each) { return each.depth == depth; };
  const auto first = std::ranges::find_if(columns_, in_tier);
  return {static_cast<std::size_t>(first - columns_.begin()),
          static_cast<std::size_t>(std::find_if_not(first, columns_.end(), in_tier) - first)};
}

std::size_t column_set::room() const {
  const std::size_t used = tier(0).count + (writer_ ? 1 : 0);
  return tier_capacity(plan_.fan_in) - std::min(used, tier_capacity(plan_.fan_in));
}

void column_set::make_room() {
  if (room() > 0) return;
  finish_writing();
  make_room_in(0);
  context_.enter("columns");
}

void column_set::make_room_in(unsigned depth) {
  while (groups_passed_on(tier(depth).count + 1, plan_.fan_in) > 0) {
    make_room_in(depth + 1);
    combine({tier(depth).first, plan_.fan_in});
  }
}

void column_set::reduce(std::size_t memory_bytes) {
  finish_writing();
  while (const auto group = next_reduction(weights(), plan_.fan_in, memory_bytes - resident_bytes_))
    combine(*group);
}

std::vector<column_weight> column_set::weights() const {
  std::vector<column_weight> each(columns_.size());
  std::ranges::transform(columns_, each.begin(), &column::weight);
  return each;
}

/// Sorts neighbouring columns into one: the algorithm's last three steps, with scratch as output.
void column_set::combine(column_range group) {
  context_.enter("recursion");
  const std::size_t memory_bytes = plan_.data_bytes - resident_bytes_;
  const std::span<column> inputs =
      columns().subspan(group.first, fitting_front(weights(), group, memory_bytes).count);
  stored_size expected;
  for (const column& each : inputs) {
    expected.data_bytes += each.data.size();
    expected.index_bytes += each.index.size();
  }
  column_writer writer(context_, plan_, context_.space, expected);
  // A manifest names the inputs until the next is saved, so then they must stay whole.
  const consumed_scratch scratch =
      journal_ != nullptr ? consumed_scratch::keep : consumed_scratch::discard;
  for (skew_transpose transpose(context_.order, workers_, inputs, {memory_bytes, scratch});
       std::optional<slice_list> bucket = transpose.next();) {
    const std::size_t size = total_bytes(*bucket);
    workers_.stream(std::move(*bucket), writer);
    context_.advance(size);
  }
  column combined = writer.finish();
  combined.depth = std::ranges::max_element(inputs, {}, &column::depth)->depth + 1;

  std::vector<column> replaced(std::make_move_iterator(inputs.begin()),
                               std::make_move_iterator(inputs.end()));
  inputs.front() = std::move(combined);
  const auto first = columns_.begin() + static_cast<std::ptrdiff_t>(group.first);
  columns_.erase(first + 1, first + std::ssize(inputs));
  save();
  for (column& each : replaced) {
    each.data.discard();
    each.index.discard();
  }
}

void column_set::save() {
  if (journal_ == nullptr) return;
  finish_writing();
  journal_->save_columns(columns_, input_bytes_);
}

unsigned column_set::levels() const {
  unsigned most = 0;
  for (const column& each : columns_) most = std::max(most, each.depth + 1);
  return most;
}

} // namespace squaresort::detail
