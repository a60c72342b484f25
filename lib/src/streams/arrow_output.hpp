#pragma once

#include "engine/fitted_shape.hpp"
#include "formats/arrow/row_decoder.hpp"

#include <deque>

namespace squaresort::detail {

/// Makes batches of a sort's buckets as they are asked for: a few at a time, on all threads. It
/// borrows all that it is made from, and is for one thread at a time.
class arrow_output final : private serial_sink {
public:
  /// `memory_bytes` is for the batches that have been made and not yet taken.
  arrow_output(const sort_context& context, fitted_sort& steps, piece_sorter& workers,
               const arrow_rows::row_decoder& decoder, std::size_t memory_bytes);

  /// A released one at the end.
  arrow_rows::owned<ArrowArray> next();

private:
  void append(std::string_view records) override;
  bool sort_more();
  void decode_some();

  const sort_context& context_;
  fitted_sort& steps_;
  piece_sorter& workers_;
  const arrow_rows::row_decoder& decoder_;
  std::size_t batches_at_once_;
  std::size_t batch_bytes_;
  std::size_t stretch_bytes_; ///< Of the records that are expected to fit a batch.
  piece_cutter cutter_;
  std::deque<std::string_view> pieces_;
  std::deque<arrow_rows::owned<ArrowArray>> batches_;
};

} // namespace squaresort::detail
