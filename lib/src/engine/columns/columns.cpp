#include "engine/columns/columns.hpp"

#include "engine/columns/skew_transpose.hpp"

#include <cmath>
#include <set>

namespace squaresort::detail {

namespace {

/// Joins neighbours whose records may be mixed.
std::vector<sorted_segment> by_origin(std::vector<sorted_segment> load) {
  std::vector<sorted_segment> joined;
  for (sorted_segment& each : load) {
    if (joined.empty() || joined.back().origin != each.origin) joined.push_back({{}, each.origin});
    std::ranges::copy(each.chunks, std::back_inserter(joined.back().chunks));
  }
  return joined;
}

} // namespace

column_set::column_set(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                       progress_journal& journal, std::vector<column> restored)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      columns_(std::move(restored)) {}

void column_set::add(std::vector<sorted_segment> load) {
  std::size_t size = 0;
  for (sorted_segment& each : by_origin(std::move(load))) {
    size += total_bytes(each.chunks);
    write(total_bytes(each.chunks), each.origin,
          [&](piece_consumer& into) { workers_.stream(std::move(each.chunks), into); });
  }
  if (journal_.due(size)) save();
}

void column_set::add(std::uint64_t likely_bytes, const filler& fill) {
  write(likely_bytes, 0, fill);
  const std::uint64_t size = writing_.back().writer->raw_bytes();
  finish_writing();
  if (journal_.due(size)) save();
}

void column_set::write(std::uint64_t size, std::uint64_t origin, const filler& fill) {
  // Between short columns the disks would often run dry, so one starts while the last is written.
  const std::size_t at_once = plan_.columns_per_load() > 1 ? 2 : 1;
  buffer ring = writing_.size() == at_once ? finish_oldest() : buffer();
  const auto scaled = [size](double share) {
    return static_cast<std::uint64_t>(std::ceil(share * static_cast<double>(size)));
  };
  const stored_size expected = packing_
                                   ? stored_size{scaled(packing_->first), scaled(packing_->second)}
                                   : expected_size(plan_, size);
  writing_.push_back({std::make_unique<column_writer>(context_, plan_, context_.space, expected,
                                                      plan_.ring_bytes / at_once, std::move(ring)),
                      origin});
  column_writer& writer = *writing_.back().writer;
  fill(writer);
  workers_.finish(writer);
  writer.seal();
  kept_share_ = static_cast<double>(writer.raw_bytes()) / static_cast<double>(size + 1);
  ++context_.figures.columns;
}

void column_set::add_last(std::vector<sorted_segment> load) {
  load = by_origin(std::move(load));
  if (load.size() != 1) return add(std::move(load));
  finish_writing();
  const std::size_t size = total_bytes(load.front().chunks);
  column_weight weight = weight_of(columns_);
  const std::size_t record = plan_.request.max_record_bytes;
  weight += {1, plan_.frame_bytes, record, record, 0, size};
  if (levels() > 1 || !keeps_last_column(plan_, weight, size)) return add(std::move(load));

  // Rows are allocated ahead of the data, but only the pages that are written take memory.
  const auto memory = make_memory_disk(2 * size + 4 * plan_.ring_bytes);
  column_writer writer(context_, plan_, std::make_shared<scratch_space>(disk_list{memory}),
                       expected_size(plan_, size), plan_.ring_bytes);
  workers_.stream(std::move(load.front().chunks), writer);
  workers_.finish(writer);
  columns_.push_back(writer.finish());
  resident_bytes_ = memory->used_bytes();
  ++context_.figures.columns;
}

buffer column_set::finish_oldest() {
  const unfinished_column oldest = std::move(writing_.front());
  writing_.pop_front();
  column done = oldest.writer->finish();
  done.origin = oldest.origin;
  const auto share = [&](const scratch_stream& stored) {
    return static_cast<double>(stored.size()) / static_cast<double>(done.raw_bytes);
  };
  packing_ = {share(done.data), share(done.index)};
  columns_.insert(std::ranges::upper_bound(columns_, done.origin, {}, &column::origin),
                  std::move(done));
  return oldest.writer->recycle();
}

void column_set::finish_writing() {
  while (!writing_.empty()) finish_oldest();
}

std::size_t column_set::tier_size(unsigned depth) const {
  return static_cast<std::size_t>(std::ranges::count(columns_, depth, &column::depth));
}

/// The most neighbours of a tier, up to the fan-in, between which no column is yet to come.
column_range column_set::longest_group(unsigned depth, std::span<const track> tracks) const {
  std::set<std::uint64_t> open;
  for (const track& each : tracks) {
    if (!each.ended) open.insert(each.origin);
  }
  column_range best{0, 0};
  column_range group{0, 0};
  for (std::size_t index = 0; index < columns_.size() && best.count < plan_.fan_in; ++index) {
    if (columns_[index].depth != depth) continue;
    const bool continues =
        group.count > 0 && group.first + group.count == index &&
        open.lower_bound(columns_[index - 1].origin) == open.lower_bound(columns_[index].origin);
    group = continues ? column_range{group.first, group.count + 1} : column_range{index, 1};
    if (group.count > best.count) best = group;
  }
  return best;
}

std::size_t column_set::room() const {
  const std::size_t capacity = tier_capacity(plan_.fan_in);
  return (capacity - std::min(tier_size(0) + writing_.size(), capacity)) / plan_.columns_per_load();
}

void column_set::make_room(std::span<const track> tracks) {
  if (room() > 0) return;
  finish_writing();
  make_room_in(0, plan_.columns_per_load(), tracks);
  context_.enter("columns");
}

void column_set::make_room_in(unsigned depth, std::size_t num_columns,
                              std::span<const track> tracks) {
  // A tier in which no two are neighbours overflows, until the input between them has been read.
  while (tier_size(depth) + num_columns > tier_capacity(plan_.fan_in) &&
         longest_group(depth, tracks).count > 1) {
    make_room_in(depth + 1, 1, tracks);
    combine(longest_group(depth, tracks));
  }
}

void column_set::reduce(std::size_t memory_bytes) {
  finish_writing();
  while (const auto group = next_reduction(weights(), plan_.fan_in, memory_bytes - resident_bytes_))
    combine(*group);
  while (plan_.request.ends_in_one_column() && columns_.size() > 1) combine({0, columns_.size()});
}

std::vector<column_weight> column_set::weights() const {
  std::vector<column_weight> each(columns_.size());
  std::ranges::transform(columns_, each.begin(), &column::weight);
  return each;
}

void column_set::resume(const combine_progress& begun) {
  // With less memory than before, it may have to be done in another way.
  const column_range group{begun.first_column, begun.cursors.size()};
  if (fitting_front(weights(), group, plan_.data_bytes).count < group.count) return;
  combine(group, &begun);
  context_.enter("columns");
}

/// Combines as many of the group as fit in memory.
void column_set::combine(column_range group) {
  combine(fitting_front(weights(), group, plan_.data_bytes - resident_bytes_), nullptr);
}

/// Sorts neighbouring columns into one: the algorithm's last three steps, with scratch as output.
void column_set::combine(column_range group, const combine_progress* begun) {
  context_.enter("recursion");
  const std::span<column> inputs = columns().subspan(group.first, group.count);
  stored_size expected;
  for (const column& each : inputs) {
    expected.data_bytes += each.data.size();
    expected.index_bytes += each.index.size();
  }
  column_writer writer(context_, plan_, context_.space, expected, plan_.ring_bytes);
  skew_transpose::settings reading{plan_.data_bytes - resident_bytes_, consumed_scratch::discard};
  // A manifest names the inputs until the next is saved, so then they must stay whole.
  if (plan_.request.resumable) reading.scratch = consumed_scratch::keep;
  else if (expected.data_bytes + expected.index_bytes <= context_.reusable_bytes)
    reading.scratch = consumed_scratch::release;
  if (begun != nullptr) {
    writer.resume(begun->output);
    reading.cursors = begun->cursors;
  }
  for (skew_transpose transpose(context_.order, workers_, inputs, std::move(reading));
       std::optional<slice_list> bucket = transpose.next();) {
    const std::size_t size = total_bytes(*bucket);
    workers_.stream(std::move(*bucket), writer);
    // A front does not say how many records it has, which a limit would need.
    if (!context_.limit && journal_.due(size))
      journal_.save_columns(columns_, {{group.first, transpose.cursors(), writer.flush()}});
    context_.advance(size);
    if (workers_.has_filled(writer)) break;
  }
  workers_.finish(writer);
  column combined = writer.finish();
  combined.depth = std::ranges::max_element(inputs, {}, &column::depth)->depth + 1;
  combined.origin = inputs.front().origin;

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
  finish_writing();
  journal_.save_columns(columns_, std::nullopt);
}

unsigned column_set::levels() const {
  unsigned most = 0;
  for (const column& each : columns_) most = std::max(most, each.depth + 1);
  return most;
}

} // namespace squaresort::detail
