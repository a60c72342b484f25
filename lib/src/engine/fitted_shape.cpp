#include <squaresort/engine/fitted_shape.hpp>

#include <squaresort/engine/buckets.hpp>

namespace squaresort::detail {

fitted_sort::fitted_sort(job& owner, const plan& sizes, piece_sorter& workers, journal* log,
                         resume_point start)
    : job_(owner), sizes_(sizes), workers_(workers), journal_(log),
      columns_(owner, sizes, workers, log, std::move(start.columns)),
      done_bytes_(std::move(start.done_bytes)) {}

void fitted_sort::sort_columns(loader& input, std::uint64_t max_bytes) {
  if (!done_bytes_.empty()) return; // Saved cursors refer to the columns as they are.
  const std::uint64_t start = input.delivered_bytes() + input.held_bytes();
  const std::uint64_t size =
      std::min(input.bytes_left().value_or(0), std::max(max_bytes, max_bytes + input.held_bytes()));
  if (columns_.columns().empty() && size <= sizes_.in_memory_bytes()) {
    // A pipe may fit too, so its first load gets all the memory.
    bool fits = false;
    memory_ = input.run({sizes_.in_memory_bytes(), 1, max_bytes},
                        [&](std::span<char> records, bool last) {
                          chunks_ = workers_.sort_chunks(records, input.is_input());
                          fits = last;
                          if (!fits) columns_.add(std::exchange(chunks_, {}));
                          job_.advance(records.size());
                        });
    if (fits) return;
    memory_ = buffer();
  }
  columns_.read(input, max_bytes - (input.delivered_bytes() + input.held_bytes() - start));
  columns_.reduce(sizes_.data_bytes);
}

std::uint64_t fitted_sort::sort_buckets(piece_consumer& output) {
  if (columns_.columns().empty()) {
    const std::size_t size = total_bytes(chunks_);
    workers_.stream(std::move(chunks_), output);
    job_.advance(size);
    return 0;
  }
  const consumed_scratch scratch =
      journal_ != nullptr ? consumed_scratch::keep : job_.after_last_pass;
  return detail::sort_buckets(
      job_, workers_, columns_.columns(),
      {sizes_.data_bytes - columns_.resident_bytes(), scratch, std::move(done_bytes_)}, output,
      journal_);
}

} // namespace squaresort::detail
