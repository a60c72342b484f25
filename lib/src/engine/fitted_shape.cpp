#include "engine/fitted_shape.hpp"

#include "engine/buckets.hpp"

namespace squaresort::detail {

fitted_sort::fitted_sort(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                         progress_journal* journal, resume_point start)
    : context_(context), plan_(plan), workers_(workers), journal_(journal),
      columns_(context, plan, workers, journal, std::move(start.columns)),
      done_bytes_(std::move(start.done_bytes)) {}

void fitted_sort::sort_columns(loader& input, std::uint64_t max_bytes) {
  if (!done_bytes_.empty()) return; // Saved cursors refer to the columns as they are.
  const std::uint64_t start = input.delivered_bytes() + input.held_bytes();
  const std::uint64_t size =
      std::min(input.bytes_left().value_or(0), std::max(max_bytes, max_bytes + input.held_bytes()));
  if (columns_.columns().empty() && size <= plan_.in_memory_bytes()) {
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
  columns_.read(input, max_bytes - (input.delivered_bytes() + input.held_bytes() - start));
  columns_.reduce(plan_.data_bytes);
}

std::uint64_t fitted_sort::sort_buckets(piece_consumer& output) {
  if (columns_.columns().empty()) {
    const std::size_t size = total_bytes(chunks_);
    workers_.stream(std::move(chunks_), output);
    context_.advance(size);
    return 0;
  }
  const consumed_scratch scratch =
      journal_ != nullptr ? consumed_scratch::keep : context_.after_last_pass;
  return detail::sort_buckets(
      context_, workers_, columns_.columns(),
      {plan_.data_bytes - columns_.resident_bytes(), scratch, std::move(done_bytes_)}, output,
      journal_);
}

} // namespace squaresort::detail
