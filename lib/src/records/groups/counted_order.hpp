#pragma once

#include "records/keys/key_bytes.hpp"
#include "records/record_order.hpp"

#include <memory>

namespace squaresort::detail {

// A counted record is another one, behind the number of records that it stands for. That has seven
// bits in each byte, and so no terminator.

inline constexpr std::size_t count_field_bytes = 7;

inline std::uint64_t count_of(std::string_view record) {
  return read_fixed(record.substr(0, count_field_bytes));
}
inline void set_count(char* record, std::uint64_t count) {
  put_fixed(record, count, count_field_bytes);
}

/// For counted records of `order`, which has a terminator, does not recode, and outlives the
/// result.
std::unique_ptr<record_order> make_counted_order(const record_order& order);

} // namespace squaresort::detail
