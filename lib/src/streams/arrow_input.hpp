#pragma once

#include "engine/fitted_shape.hpp"
#include "formats/arrow/dictionary_orders.hpp"
#include "formats/arrow/row_encoder.hpp"

#include <deque>

namespace squaresort::detail {

/// Throws what the stream says if it fails, as `io_error` or `usage_error`.
arrow_rows::field read_schema(ArrowArrayStream& stream);

/// Gives all the rows of a stream to a sort. The calling thread takes the batches, and all threads
/// encode them, in rounds of a few slices. It borrows all that it is made from.
class arrow_input {
public:
  /// `memory_bytes` is for the records of a round, and the batches that it holds for them.
  arrow_input(ArrowArrayStream& stream, const arrow_rows::field& schema,
              const arrow_rows::row_encoder& encoder, arrow_rows::dictionary_orders& orders,
              thread_pool& pool, std::size_t memory_bytes);

  void read_into(fitted_sort& steps, const sort_context& context);

private:
  struct batch {
    batch(arrow_rows::owned<ArrowArray> given, const arrow_rows::field& schema,
          std::uint64_t before)
        : array(std::move(given)), view(schema, *array), rows_before(before) {}
    batch(const batch&) = delete;

    arrow_rows::owned<ArrowArray> array;
    arrow_rows::array_view view;
    std::uint64_t rows_before;
    std::size_t rows_done = 0;
  };
  struct slice {
    batch* from = nullptr;
    arrow_rows::index_range rows{};
    std::size_t rows_encoded = 0;
    growing_buffer records;
  };

  bool take_batch();
  std::span<slice> plan_round();
  std::span<slice> encode(std::span<slice> round);
  void hand_over(std::span<const slice> round, fitted_sort& steps);
  void for_each(std::size_t count, const std::function<void(std::size_t)>& work);

  ArrowArrayStream& stream_;
  const arrow_rows::field& schema_;
  const arrow_rows::row_encoder& encoder_;
  arrow_rows::dictionary_orders& orders_;
  thread_pool& pool_;
  std::size_t slice_bytes_;
  std::vector<slice> slices_;
  std::deque<std::shared_ptr<batch>> batches_;
  /// Kept while there are ordered dictionaries, so that the next batch is seen to share them.
  std::shared_ptr<const batch> latest_;
  bool ended_ = false;
  std::uint64_t num_rows_ = 0;
  std::size_t row_bytes_;       ///< The mean in the last round.
  std::size_t round_bytes_ = 0; ///< As expected.
  std::span<char> room_;        ///< The engine's buffer.
  std::size_t used_bytes_ = 0;
};

} // namespace squaresort::detail
