#pragma once

#include "records/record_order.hpp"

#include <optional>

namespace squaresort::detail {

/// The length of the records at the front of the sorted `slice` that come before `key`. Those equal
/// to it count only with `take_equal`. This is how a (key, column, position) pivot cuts a column
/// other than its own: equal records of earlier columns go left, those of later ones go right.
std::size_t cut_before(const record_order& order, std::string_view slice, std::string_view key,
                       bool take_equal);

/// The last record of the sorted whole; empty if there is none.
std::string_view greatest_record(const record_order& order, const slice_list& slices);

/// Cuts two or more sorted slices, none of them empty, at a pivot near their middle. Returns how
/// much of each comes before it. Neither side is empty.
std::vector<std::size_t> cut_near_middle(const record_order& order, const slice_list& slices);

/// How much of each sorted slice belongs to the whole records in the first `num_bytes` of the
/// sorted whole.
std::vector<std::size_t> cut_at_rank(const record_order& order, const slice_list& slices,
                                     std::uint64_t num_bytes);

/// Takes `lengths` off the front of `slices`, and returns them.
slice_list take_front(slice_list& slices, std::span<const std::size_t> lengths);

} // namespace squaresort::detail
