#include "streams/arrow_input.hpp"

#include "support/invariant.hpp"

namespace squaresort::detail {
namespace {

void check_arrow_call(ArrowArrayStream& stream, int code) {
  if (code == 0) return;
  const char* const said =
      stream.get_last_error != nullptr ? stream.get_last_error(&stream) : nullptr;
  const std::string message =
      "the input stream failed" + (said != nullptr ? ": " + std::string(said) : "");
  if (code == EINVAL) throw usage_error(message);
  throw io_error(message, code);
}

} // namespace

arrow_rows::field read_schema(ArrowArrayStream& stream) {
  ArrowSchema schema{};
  check_arrow_call(stream, stream.get_schema(&stream, &schema));
  return arrow_rows::import_schema(*arrow_rows::owned(schema));
}

arrow_input::arrow_input(ArrowArrayStream& stream, const arrow_rows::field& schema,
                         const arrow_rows::row_encoder& encoder,
                         arrow_rows::dictionary_orders& orders, thread_pool& pool,
                         std::size_t memory_bytes)
    : stream_(stream), schema_(schema), encoder_(encoder), orders_(orders), pool_(pool),
      // A slice may come to twice what is expected, and as much again is left for batches.
      slice_bytes_(std::min(memory_bytes / 4 / (2 * pool.size()), 512 * kib)),
      slices_(2 * pool.size()), row_bytes_(slices_.size() * slice_bytes_) {}

void arrow_input::read_into(fitted_sort& steps, const sort_context& context) {
  room_ = steps.exchange(0);
  do {
    context.check_stop();
    hand_over(encode(plan_round()), steps);
    while (!batches_.empty() && batches_.front()->rows_done == batches_.front()->view.length)
      batches_.pop_front();
  } while (!ended_ || !batches_.empty());
  slices_.clear();
  latest_.reset();
  steps.end_input(used_bytes_);
}

/// False at the end.
bool arrow_input::take_batch() {
  ArrowArray next{};
  if (!ended_) check_arrow_call(stream_, stream_.get_next(&stream_, &next));
  ended_ = next.release == nullptr;
  if (ended_) return false;
  const auto taken = std::make_shared<batch>(arrow_rows::owned(next), schema_, num_rows_);
  batches_.push_back(taken);
  orders_.note(taken->view, latest_ ? &latest_->view : nullptr);
  if (!orders_.empty()) latest_ = taken;
  num_rows_ += taken->view.length;
  return true;
}

std::span<arrow_input::slice> arrow_input::plan_round() {
  const std::size_t rows_each = std::max<std::size_t>(slice_bytes_ / row_bytes_, 1);
  std::size_t count = 0;
  round_bytes_ = 0;
  const auto has_room = [&] {
    return count < slices_.size() && round_bytes_ < slices_.size() * slice_bytes_;
  };
  for (std::size_t number = 0; has_room() && (number < batches_.size() || take_batch()); ++number) {
    batch& from = *batches_[number];
    std::size_t row = from.rows_done;
    do {
      slice& next = slices_[count++];
      next.from = &from;
      next.rows = {row, std::min(rows_each, from.view.length - row)};
      row += next.rows.count;
      round_bytes_ += next.rows.count * row_bytes_;
    } while (row < from.view.length && has_room());
  }
  return std::span(slices_).first(count);
}

/// Returns the slices that count. One whose rows were far longer than expected ends early, and
/// those after it are made again.
std::span<arrow_input::slice> arrow_input::encode(std::span<slice> round) {
  for_each(round.size(), [&](std::size_t index) {
    slice& own = round[index];
    own.records.clear();
    own.rows_encoded = encoder_.encode(own.from->view, own.rows, own.records, 2 * slice_bytes_,
                                       own.from->rows_before);
  });
  std::size_t num_rows = 0;
  std::size_t num_bytes = 0;
  for (std::size_t index = 0; index < round.size(); ++index) {
    const slice& each = round[index];
    each.from->rows_done += each.rows_encoded;
    num_rows += each.rows_encoded;
    num_bytes += each.records.size();
    if (each.rows_encoded < each.rows.count) round = round.first(index + 1);
  }
  if (num_rows > 0) row_bytes_ = divide_up(num_bytes, num_rows);
  return round;
}

void arrow_input::hand_over(std::span<const slice> round, fitted_sort& steps) {
  std::vector<std::pair<std::string_view, char*>> copies;
  const auto copy_all = [&] {
    for_each(copies.size(),
             [&](std::size_t index) { copies[index].first.copy(copies[index].second, SIZE_MAX); });
    copies.clear();
  };
  for (const slice& each : round) {
    const std::string_view records = each.records.bytes();
    if (records.size() > room_.size() - used_bytes_) {
      copy_all();
      room_ = steps.exchange(std::exchange(used_bytes_, 0));
      invariant(records.size() <= room_.size(), "a slice fits a column");
    }
    copies.emplace_back(records, room_.data() + used_bytes_);
    used_bytes_ += records.size();
  }
  copy_all();
  for (slice& each : slices_) {
    if (each.records.size() > 3 * slice_bytes_) each.records = {}; // It has held a long row.
  }
}

/// Waking the threads costs more than a few small batches do.
void arrow_input::for_each(std::size_t count, const std::function<void(std::size_t)>& work) {
  if (round_bytes_ >= 32 * kib)
    return pool_.for_each(count, [&](std::size_t index, unsigned /*worker*/) { work(index); });
  for (std::size_t index = 0; index < count; ++index) work(index);
}

} // namespace squaresort::detail
