#pragma once

#include "support/bytes.hpp"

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

} // namespace squaresort::detail
