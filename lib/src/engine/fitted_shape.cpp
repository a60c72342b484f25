#include "engine/fitted_shape.hpp"

#include <numeric>
#include <utility>

namespace squaresort::detail {

fitted_sort::fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                         progress_journal* journal)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      start_(journal != nullptr ? journal->restore() : resume_point{}),
      columns_(context, plan, workers, journal, start_) {}

void fitted_sort::read(loader& input, std::uint64_t max_bytes) {
  if (!start_.done_bytes.empty()) return;
  const std::uint64_t start = input.read_bytes();
  const std::uint64_t size =
      std::min(input.bytes_left().value_or(0), std::max(max_bytes, max_bytes + input.held_bytes()));
  if (columns_.empty() && plan_.fits_in_memory(size)) {
    // A pipe may fit too, so its first load gets all the memory.
    bool fits = false;
    memory_ =
        input.run({plan_.in_memory_bytes(), 1, max_bytes}, [&](std::span<char> records, bool last) {
          chunks_ = workers_.sort_chunks(records, input.is_input());
          fits = last;
          if (!fits) columns_.add(std::exchange(chunks_, {}));
          context_.advance(records.size());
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
    columns_.make_room();
    input.run({plan_.column_bytes(), columns_.room(), max_bytes - (input.read_bytes() - start)},
              [&](std::span<char> records, bool last) {
                ended = last;
                if (records.empty()) return;
                slice_list chunks = workers_.sort_chunks(records, input.is_input());
                if (last) columns_.add_last(std::move(chunks));
                else columns_.add(std::move(chunks));
                context_.advance(records.size());
              });
  }
}

std::span<char> fitted_sort::exchange(std::size_t used_bytes) {
  if (used_bytes > 0) {
    columns_.add(workers_.sort_chunks(memory_.span().first(used_bytes), true));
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
  if (used_bytes > 0) columns_.add(std::exchange(chunks_, {}));
  memory_ = buffer();
}

void fitted_sort::start_buckets(bucket_settings chosen) {
  transpose_.reset();
  bucket_bytes_ = 0;
  const std::size_t memory_bytes = std::min(chosen.memory_bytes, plan_.data_bytes);
  // Saved cursors refer to the columns as they are.
  if (start_.done_bytes.empty()) columns_.reduce(memory_bytes);
  context_.enter(chosen.phase);
  // A rank without records still takes part in every agreement.
  chunks_pending_ = columns_.empty() && !chosen.agree;
  if (chunks_pending_) return;
  transpose_.emplace(
      context_.order, workers_, columns_.columns(),
      skew_transpose::settings{memory_bytes - columns_.resident_bytes(),
                               journal_ != nullptr ? consumed_scratch::keep : chosen.scratch,
                               start_.done_bytes, std::move(chosen.agree)});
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
  if (!start_.last_record.empty()) output.last_record = start_.last_record;
  while (std::optional<slice_list> bucket = next_bucket()) {
    workers_.stream(std::move(*bucket), output);
    if (journal_ != nullptr && transpose_ && journal_->due(bucket_bytes_))
      journal_->save_output(transpose_->done_bytes(), output.last_record);
  }
}

std::uint64_t fitted_sort::resumed_bytes() const {
  return std::reduce(start_.done_bytes.begin(), start_.done_bytes.end());
}

} // namespace squaresort::detail
