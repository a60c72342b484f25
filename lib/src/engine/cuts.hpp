#pragma once

#include <squaresort/detail/record_order.hpp>

#include <optional>

namespace squaresort::detail {

/// The length of the records at the front of the sorted `slice` that come before `key`. Those equal
/// to it count only with `take_equal`. This is how a (key, column, position) pivot cuts a column
/// other than its own: equal records of earlier columns go left, those of later ones go right.
std::size_t cut_before(const record_order& order, std::string_view slice, std::string_view key,
                       bool take_equal);

/// The last record of the sorted whole; empty if there is none.
std::string_view greatest_record(const record_order& order, const slice_list& slices);

/// Cuts sorted slices at ever finer pivots into pieces that fit the cache: the skew transpose,
/// one level down. The pieces, each sorted, are the sorted whole.
class piece_cutter {
public:
  piece_cutter(const record_order& order, slice_list slices, std::size_t piece_bytes);

  [[nodiscard]] bool empty() const { return pending_.empty(); }

  /// The next piece: no empty slice, and at most `piece_bytes` unless it is a single record.
  slice_list next();

private:
  [[nodiscard]] std::size_t weighted_median(const slice_list& slices,
                                            const slice_list& middles) const;
  slice_list split_off_right(slice_list& slices) const;

  const record_order* order_;
  std::size_t piece_bytes_;
  std::vector<slice_list> pending_; ///< A stack: the least records are at the back.
};

} // namespace squaresort::detail
