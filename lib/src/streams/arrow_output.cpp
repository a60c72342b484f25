#include "streams/arrow_output.hpp"

#include "engine/output/output_writer.hpp"

namespace squaresort::detail {

arrow_output::arrow_output(const sort_context& context, fitted_sort& steps, piece_sorter& workers,
                           const arrow_rows::row_decoder& decoder, std::size_t memory_bytes)
    : context_(context), steps_(steps), workers_(workers), decoder_(decoder),
      batches_at_once_(workers.pool().size() + 2),
      // The reader may still hold one, and the heap does not reuse all that is freed.
      batch_bytes_(memory_bytes * 3 / 4 / (batches_at_once_ + 1)), stretch_bytes_(batch_bytes_),
      cutter_(workers.cut({})) {}

arrow_rows::owned<ArrowArray> arrow_output::next() {
  context_.check_stop();
  if (batches_.empty() && sort_more()) decode_some();
  if (batches_.empty()) return {};
  arrow_rows::owned<ArrowArray> first = std::move(batches_.front());
  batches_.pop_front();
  return first;
}

void arrow_output::append(std::string_view records) {
  if (!records.empty()) pieces_.push_back(records);
}

/// False at the end of the result.
bool arrow_output::sort_more() {
  output_writer writer(context_.order, *this);
  while (pieces_.empty()) {
    if (!cutter_.empty()) {
      workers_.stream_some(cutter_, writer);
    } else if (std::optional<slice_list> bucket = steps_.next_bucket()) {
      cutter_ = workers_.cut(std::move(*bucket));
    } else {
      return false;
    }
  }
  return true;
}

/// If a batch cannot take all of its stretch, those after it are made again, from shorter ones.
void arrow_output::decode_some() {
  slice_list stretches;
  // Long rows make batches larger, and so fewer.
  std::size_t round_bytes = 0;
  const auto has_room = [&] {
    return stretches.size() < batches_at_once_ && round_bytes < batches_at_once_ * batch_bytes_;
  };
  for (std::string_view piece : pieces_) {
    while (!piece.empty() && has_room()) {
      const std::size_t even = divide_up(piece.size(), divide_up(piece.size(), stretch_bytes_));
      // Cuts fall between records, so without a margin a few would be left over.
      stretches.push_back(context_.order.traits.layout.front(piece, even + even / 16));
      piece.remove_prefix(stretches.back().size());
      round_bytes += std::max(stretches.back().size(), batch_bytes_);
    }
  }
  slice_list rests = stretches;
  std::vector<arrow_rows::owned<ArrowArray>> made(stretches.size());
  workers_.pool().for_each(made.size(), [&](std::size_t index, unsigned /*worker*/) {
    made[index] = decoder_.decode(rests[index], batch_bytes_);
  });
  for (std::size_t index = 0; index < made.size(); ++index) {
    batches_.push_back(std::move(made[index]));
    const std::size_t taken = stretches[index].size() - rests[index].size();
    pieces_.front().remove_prefix(taken);
    if (pieces_.front().empty()) pieces_.pop_front();
    if (rests[index].empty()) continue;
    stretch_bytes_ = taken * 3 / 4 + 1;
    return;
  }
  stretch_bytes_ = std::min(stretch_bytes_ + stretch_bytes_ / 64 + 1, batch_bytes_);
}

} // namespace squaresort::detail
