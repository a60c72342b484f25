#pragma once

#include "formats/arrow/column_key.hpp"
#include "formats/arrow/encode/array_view.hpp"
#include "formats/cells/row_order.hpp"
#include "formats/convert/block_buffer.hpp"

namespace squaresort::detail::arrow_rows {

/// Makes the rows of batches into records of `keyed_order`: the keys, `keys_end`, the values
/// (value_bytes.hpp) under `payload_escapes`, and `record_end`. A record depends on nothing but
/// the keys, the schema and its row's values.
///
/// It does not change, so any number of threads may use it at once. The schema must outlive it.
class row_encoder {
public:
  /// What a call takes of the heap, unless a row is longer.
  static constexpr std::size_t block_bytes = 128 * kib;

  /// A longer record than `max_record_bytes`, which is at most 1 GiB, is refused. Records
  /// are for `order`, if that is given.
  row_encoder(const field& schema, std::vector<column_key> keys, std::size_t max_record_bytes,
              const row_order* order = nullptr);

  /// Appends records for the first of `rows`: for at least one, and then until they end or `out`
  /// has `most_bytes`. Returns how many. `batch` is a view by the same schema. Throws
  /// `usage_error`, whose message counts `rows_before` the batch.
  std::size_t encode(const array_view& batch, index_range rows, growing_buffer& out,
                     std::size_t most_bytes = SIZE_MAX, std::uint64_t rows_before = 0) const;

private:
  struct block;

  void lay_out(const array_view& batch, block& rows) const;
  void fill(const array_view& batch, block& rows) const;
  [[noreturn]] void refuse_row(std::uint64_t row) const;

  std::vector<column_key> keys_;
  std::size_t max_record_bytes_;
  const row_order* marks_; ///< Null if keys need none.
  std::vector<std::size_t> measured_columns_;
  std::size_t unmeasured_bytes_ = 0; ///< What all the other columns take at most.
};

} // namespace squaresort::detail::arrow_rows
