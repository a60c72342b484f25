#pragma once

#include "formats/arrow/dictionary_orders.hpp"

namespace squaresort::detail::arrow_rows {

/// Makes batches of the records of a `row_encoder` for the same schema, whatever its keys were.
/// It trusts them, so they must come from memory or from behind a checksum.
///
/// It does not change, so any number of threads may use it at once. What it is made from must
/// outlive it, but not the batches, which own their memory alone or together.
class row_decoder {
public:
  /// What a call takes of the heap beside its batch, unless a row is longer.
  static constexpr std::size_t block_bytes = 64 * kib;

  /// Each batch gets dictionaries of its own, with the values in the order of their first use.
  /// But those that `orders` has get all of its values, which the batches share.
  explicit row_decoder(const field& schema, const dictionary_orders* orders = nullptr);

  /// Makes a batch of the first of `records`, which are whole, and takes those off. It takes all,
  /// unless the batch reaches about `most_bytes`, or would outgrow a type, such as a dictionary's
  /// 8-bit indices. Even then it takes at least one.
  [[nodiscard]] owned<ArrowArray> decode(std::string_view& records,
                                         std::size_t most_bytes = SIZE_MAX) const;

private:
  class attempt;

  const field& schema_;
  const dictionary_orders* orders_;
  std::size_t least_row_bytes_; ///< What even a row of nulls takes in a batch.
};

} // namespace squaresort::detail::arrow_rows
