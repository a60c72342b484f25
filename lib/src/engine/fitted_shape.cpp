#include "engine/fitted_shape.hpp"

#include "engine/columns/selection.hpp"
#include "engine/input/merge.hpp"

#include <utility>

namespace squaresort::detail {

fitted_sort::fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                         progress_journal* journal)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      start_(journal != nullptr ? journal->restore() : resume_point{}),
      columns_(context, plan, workers, journal, std::move(start_.columns)) {
  if (start_.combining) columns_.resume(*start_.combining);
}

std::vector<sorted_segment> fitted_sort::sort_load(const loader& input,
                                                   std::span<const segment> load) {
  std::vector<sorted_segment> sorted;
  for (slice_list& chunks : workers_.sort_chunks(load, input.is_input()))
    sorted.push_back({std::move(chunks), load[sorted.size()].origin});
  return sorted;
}

void fitted_sort::read(loader& input, std::uint64_t max_bytes) {
  if (!start_.parts.empty() || context_.limit == 0) return;
  const std::uint64_t start = input.read_bytes();
  const std::uint64_t size =
      std::min(input.bytes_left().value_or(plan_.request.input_bytes.value_or(0)),
               std::max(max_bytes, max_bytes + input.held_bytes()));
  if (plan_.selects()) {
    selection least(context_, plan_, workers_, columns_);
    if (least.read(input)) return least.hand_over(memory_, chunks_);
  } else if (columns_.empty() && plan_.fits_in_memory(size)) {
    // A pipe may fit too, so its first load gets all the memory.
    bool fits = false;
    memory_ = input.run({plan_.in_memory_bytes(), 1, max_bytes},
                        [&](std::span<const segment> load, bool last) {
                          fits = last;
                          if (fits) {
                            for (const sorted_segment& each : sort_load(input, load))
                              std::ranges::copy(each.chunks, std::back_inserter(chunks_));
                          } else {
                            columns_.add(sort_load(input, load));
                          }
                          context_.advance(total_bytes(load));
                        });
    if (fits) return;
    memory_ = buffer();
  }
  read_columns(input, max_bytes - (input.read_bytes() - start));
  columns_.save();
}

void fitted_sort::read_columns(loader& input, std::uint64_t max_bytes) {
  const std::uint64_t start = input.read_bytes();
  for (bool ended = input.at_end(); !ended;) {
    columns_.make_room(input.tracks());
    input.run({plan_.column_bytes(), columns_.room(), max_bytes - (input.read_bytes() - start)},
              [&](std::span<const segment> load, bool last) {
                ended = last;
                if (load.empty()) return;
                if (last) columns_.add_last(sort_load(input, load));
                else columns_.add(sort_load(input, load));
                context_.advance(total_bytes(load));
              });
  }
}

void fitted_sort::merge(std::span<track> inputs) {
  if (!start_.parts.empty() || context_.limit == 0) return;
  // A checkpoint saves whole columns, so it gets several.
  const std::uint64_t most_bytes =
      journal_ == nullptr
          ? UINT64_MAX
          : std::max<std::uint64_t>(plan_.column_bytes(),
                                    plan_.request.input_bytes.value_or(0) /
                                        std::min<std::size_t>(plan_.fan_in / 2, 32));
  for (std::size_t count = 0; !inputs.empty(); inputs = inputs.subspan(count)) {
    count = std::min(inputs.size(), merge_fan_in(plan_));
    std::uint64_t likely_bytes = 0;
    for (const track& each : inputs.first(count))
      likely_bytes += std::max<std::uint64_t>(each.guessed_bytes, plan_.min_slice_bytes);
    columns_.make_room();
    for (input_merger group(context_, plan_, workers_, inputs.first(count)); group.has_more();) {
      columns_.add(std::min(likely_bytes, most_bytes),
                   [&](piece_consumer& column) { group.stream(column, most_bytes); });
    }
  }
  columns_.save();
}

std::span<char> fitted_sort::exchange(std::size_t used_bytes) {
  if (used_bytes > 0) {
    columns_.add({{workers_.sort_chunks(memory_.span().first(used_bytes), true)}});
    context_.advance(used_bytes);
  }
  if (columns_.room() == 0) {
    memory_ = buffer();
    columns_.make_room();
  }
  if (memory_.size() == 0)
    memory_ = buffer(round_down(plan_.in_memory_bytes(), plan_.request.record_bytes));
  return memory_.span();
}

void fitted_sort::end_input(std::size_t used_bytes) {
  chunks_ = workers_.sort_chunks(memory_.span().first(used_bytes), true);
  context_.advance(used_bytes);
  if (columns_.empty()) return;
  if (used_bytes > 0) columns_.add({{std::exchange(chunks_, {})}});
  memory_ = buffer();
}

void fitted_sort::write_parts(std::span<const output_part> outputs) {
  // Saved cursors refer to the columns as they are.
  if (start_.parts.empty()) columns_.reduce(plan_.data_bytes);
  context_.enter("buckets");
  context_.space->expect(total_bytes(chunks_) + weight_of(columns_.columns()).raw_bytes);
  part_writer parts(context_, plan_, workers_, outputs);
  if (columns_.empty()) parts.write(std::move(chunks_));
  else
    parts.write(columns_.columns(), plan_.data_bytes - columns_.resident_bytes(), journal_,
                std::move(start_.parts));
}

fitted_sort::reduced_columns fitted_sort::reduce(std::size_t memory_bytes) {
  columns_.reduce(memory_bytes);
  return {columns_.columns(), memory_bytes - columns_.resident_bytes()};
}

void fitted_sort::start_buckets(bucket_settings chosen) {
  transpose_.reset();
  bucket_bytes_ = 0;
  const auto [columns, memory_bytes] = reduce(std::min(chosen.memory_bytes, plan_.data_bytes));
  context_.enter(chosen.phase);
  chunks_pending_ = columns.empty();
  if (chunks_pending_) return;
  transpose_.emplace(context_.order, workers_, columns,
                     skew_transpose::settings{memory_bytes, chosen.scratch});
}

std::optional<slice_list> fitted_sort::next_bucket() {
  if (bucket_bytes_ > 0) context_.advance(std::exchange(bucket_bytes_, 0));
  std::optional<slice_list> bucket;
  if (std::exchange(chunks_pending_, false)) bucket = chunks_;
  else if (transpose_) bucket = transpose_->next();
  if (!bucket) return std::nullopt;
  bucket_bytes_ = total_bytes(*bucket);
  if (transpose_) ++context_.figures.buckets;
  return bucket;
}

void fitted_sort::sort_buckets(piece_consumer& output) {
  while (std::optional<slice_list> bucket = next_bucket())
    workers_.stream(std::move(*bucket), output);
}

} // namespace squaresort::detail
