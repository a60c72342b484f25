#include "engine/columns.hpp"

#include "engine/buckets.hpp"

namespace squaresort::detail {

column_set::column_set(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                       progress_journal* journal, std::vector<column> restored)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      columns_(std::move(restored)) {}

void column_set::read(loader& input, std::uint64_t max_bytes) {
  const std::uint64_t start = input.delivered_bytes() + input.held_bytes();
  for (bool ended = input.at_end(); !ended;) {
    make_room();
    const std::uint64_t done = input.delivered_bytes() + input.held_bytes() - start;
    input.run({plan_.column_bytes(), room(), max_bytes - done},
              [&](std::span<char> records, bool last) {
                ended = last;
                if (records.empty()) return;
                slice_list chunks = workers_.sort_chunks(records, input.is_input());
                if (last) add_last(std::move(chunks));
                else add(std::move(chunks));
                if (journal_ != nullptr && journal_->due(records.size())) save();
                context_.advance(records.size());
              });
  }
  if (journal_ != nullptr) save();
}

void column_set::add(slice_list chunks) {
  buffer ring = finish_writing();
  // The column before shows how well this data packs.
  stored_size expected = expected_size(plan_, total_bytes(chunks));
  if (!columns_.empty() && columns_.back().depth == 0)
    expected = {columns_.back().data.size(), columns_.back().index.size()};
  writer_.emplace(context_, plan_, context_.space, expected, std::move(ring));
  workers_.stream(std::move(chunks), *writer_);
  writer_->seal();
  ++context_.figures.columns;
}

/// Keeps the column in the memory that no further read needs, if that pays.
void column_set::add_last(slice_list chunks) {
  finish_writing();
  const std::size_t size = total_bytes(chunks);
  column_weight weight = weight_of(columns_);
  const std::size_t record = plan_.request.max_record_bytes;
  weight += {1, plan_.frame_bytes, record, record, 0, size};
  if (columns_.size() != context_.figures.columns || !keeps_last_column(plan_, weight, size))
    return add(std::move(chunks));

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
  return 2 * plan_.fan_in - std::min(used, 2 * plan_.fan_in);
}

void column_set::make_room() {
  if (room() > 0) return;
  finish_writing();
  make_room_in(0);
  context_.enter("columns");
}

void column_set::make_room_in(unsigned depth) {
  while (tier(depth).count >= 2 * plan_.fan_in) {
    make_room_in(depth + 1);
    combine({tier(depth).first, plan_.fan_in});
  }
}

void column_set::reduce(std::size_t memory_bytes) {
  finish_writing();
  for (;;) {
    // Long lines make columns heavy, and then fewer fit than were planned.
    std::size_t fan_in = std::min(plan_.fan_in, columns_.size());
    if (fan_in > 2 && !plan_transpose(memory_bytes - resident_bytes_, weight_of(columns_)).fits) {
      const column_weight all = weight_of(columns_);
      const auto share = [&](std::uint64_t sum) { return sum * fan_in / all.count; };
      do {
        --fan_in;
      } while (fan_in > 2 &&
               !plan_transpose(memory_bytes - resident_bytes_,
                               {fan_in, share(all.frame_bytes), share(all.sample_bytes),
                                all.max_sample_bytes, all.index_bytes, all.raw_bytes})
                    .fits);
    }
    if (columns_.size() <= fan_in) return;
    std::vector<std::uint64_t> column_bytes(columns_.size());
    std::ranges::transform(columns_, column_bytes.begin(), &column::raw_bytes);
    combine(cheapest_group(column_bytes, fan_in));
  }
}

/// Sorts neighbouring columns into one: the algorithm's last three steps, with scratch as output.
void column_set::combine(column_range group) {
  context_.enter("recursion");
  const std::size_t memory_bytes = plan_.data_bytes - resident_bytes_;
  std::span<column> inputs = columns().subspan(group.first, group.count);
  while (inputs.size() > 2 && !plan_transpose(memory_bytes, weight_of(inputs)).fits)
    inputs = inputs.first(inputs.size() - 1);

  stored_size expected;
  for (const column& each : inputs) {
    expected.data_bytes += each.data.size();
    expected.index_bytes += each.index.size();
  }
  column_writer writer(context_, plan_, context_.space, expected);
  // A manifest names the inputs until the next is saved, so then they must stay whole.
  sort_buckets(
      context_, workers_, inputs,
      {memory_bytes, journal_ != nullptr ? consumed_scratch::keep : consumed_scratch::discard},
      writer);
  column combined = writer.finish();
  combined.depth = std::ranges::max_element(inputs, {}, &column::depth)->depth + 1;

  std::vector<column> replaced(std::make_move_iterator(inputs.begin()),
                               std::make_move_iterator(inputs.end()));
  inputs.front() = std::move(combined);
  const auto first = columns_.begin() + static_cast<std::ptrdiff_t>(group.first);
  columns_.erase(first + 1, first + std::ssize(inputs));
  if (journal_ != nullptr) save();
  for (column& each : replaced) {
    each.data.discard();
    each.index.discard();
  }
}

void column_set::save() {
  finish_writing();
  journal_->save(context_.figures, columns_, {});
}

unsigned column_set::levels() const {
  unsigned most = 0;
  for (const column& each : columns_) most = std::max(most, each.depth + 1);
  return most;
}

} // namespace squaresort::detail
