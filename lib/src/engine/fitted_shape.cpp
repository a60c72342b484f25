#include "engine/fitted_shape.hpp"

#include "engine/columns/gathering.hpp"
#include "engine/columns/selection.hpp"

#include <utility>

namespace squaresort::detail {

fitted_sort::fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                         progress_journal& journal)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      start_(journal.restore()),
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
  if (!start_.sections.empty() || context_.limit == 0) return;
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
  gathering groups(context_, plan_, workers_, columns_);
  for (bool ended = input.at_end(); !ended;) {
    columns_.make_room(input.tracks());
    const std::uint64_t left = max_bytes - (input.read_bytes() - start);
    bool gathers = groups.pays(input);
    if (gathers) {
      ended = groups.read_column(input, left);
      continue;
    }
    input.run({plan_.column_bytes(), columns_.room(), left, true, &gathers},
              [&](std::span<const segment> load, bool last) {
                ended = last;
                if (load.empty()) return;
                if (last) columns_.add_last(sort_load(input, load));
                else columns_.add(sort_load(input, load));
                gathers = groups.pays(input);
                context_.advance(total_bytes(load));
              });
  }
}

void fitted_sort::merge(std::span<track> inputs) {
  if (!start_.sections.empty() || context_.limit == 0) return;
  for (std::size_t count = 0; !inputs.empty(); inputs = inputs.subspan(count)) {
    count = std::min(inputs.size(), merge_fan_in(plan_));
    std::uint64_t likely_bytes = 0;
    for (const track& each : inputs.first(count))
      likely_bytes += std::max<std::uint64_t>(each.guessed_bytes, plan_.min_slice_bytes);
    columns_.make_room();
    input_merger group(context_, plan_, workers_, inputs.first(count));
    merge(group, likely_bytes);
  }
  columns_.save();
}

void fitted_sort::merge(input_merger& inputs, std::uint64_t likely_bytes) {
  // A checkpoint saves whole columns, so it gets several.
  const std::uint64_t share =
      plan_.request.input_bytes.value_or(0) / std::min<std::size_t>(plan_.fan_in / 2, 32);
  const std::uint64_t most_bytes =
      plan_.request.resumable ? std::max<std::uint64_t>(plan_.column_bytes(), share) : UINT64_MAX;
  for (bool has_run = true; has_run; has_run = inputs.next_run()) {
    while (inputs.has_more())
      columns_.add(std::min(likely_bytes, most_bytes),
                   [&](piece_consumer& column) { inputs.stream(column, most_bytes); });
    likely_bytes = plan_.column_bytes();
  }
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
  const std::size_t unit = std::max<std::size_t>(plan_.request.record_bytes, 1);
  if (memory_.size() == 0) memory_ = buffer(round_down(plan_.in_memory_bytes(), unit));
  return memory_.span();
}

void fitted_sort::end_input(std::size_t used_bytes) {
  chunks_ = workers_.sort_chunks(memory_.span().first(used_bytes), true);
  context_.advance(used_bytes);
  if (columns_.empty()) return;
  if (used_bytes > 0) columns_.add({{std::exchange(chunks_, {})}});
  memory_ = buffer();
}

bucket_source& fitted_sort::result(std::size_t memory_bytes) {
  buckets_.reset();
  memory_bytes = std::min(memory_bytes, plan_.data_bytes);
  if (start_.sections.empty())
    columns_.reduce(memory_bytes); // Saved cursors refer to them as they are.
  result_ = columns_.empty() && plan_.request.keep_input
                ? buckets_in_memory(context_, plan_, chunks_)
                : buckets_of_columns(context_, plan_, workers_, columns(),
                                     memory_bytes - columns_.resident_bytes());
  return *result_;
}

void fitted_sort::write_parts(std::span<const output_part> outputs) {
  bucket_source& source = result();
  context_.enter("buckets");
  context_.space->expect(bytes_left(source.whole()));
  bucket_writer(context_, plan_, workers_, source, outputs, journal_)
      .write(std::move(start_.sections));
  context_.figures.levels = levels();
}

void fitted_sort::start_buckets(bucket_settings chosen) {
  bucket_bytes_ = 0;
  bucket_source& source = result(chosen.memory_bytes);
  context_.enter(chosen.phase);
  buckets_ = source.open(source.whole(), {source.memory_bytes(), chosen.scratch});
}

std::optional<slice_list> fitted_sort::next_bucket() {
  if (bucket_bytes_ > 0) context_.advance(std::exchange(bucket_bytes_, 0));
  std::optional<slice_list> bucket = buckets_->next();
  if (bucket) bucket_bytes_ = total_bytes(*bucket);
  return bucket;
}

void fitted_sort::sort_buckets(piece_consumer& output) {
  while (std::optional<slice_list> bucket = next_bucket())
    workers_.stream(std::move(*bucket), output);
}

void sort_in_fitted_shape(sort_context& context, const sort_plan& plan, loader& input,
                          std::span<const output_part> outputs, progress_journal& journal) {
  piece_sorter workers(context, plan);
  fitted_sort steps(context, plan, workers, journal);
  steps.read(input);
  steps.write_parts(outputs);
}

} // namespace squaresort::detail
