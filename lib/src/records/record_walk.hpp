#pragma once

#include "support/byte_marks.hpp"

#include <squaresort/detail/record_order.hpp>

namespace squaresort::detail {

/// Calls `visit` with each of the records, until it returns false.
template <class Visit>
bool for_each_record(std::string_view records, const record_layout& layout, Visit visit) {
  const std::size_t size = layout.fixed_bytes;
  if (size == 0) return for_each_record(records, layout.terminator, visit);
  for (std::size_t at = 0; at < records.size(); at += size) {
    if (!visit(std::string_view(&records[at], size))) return false;
  }
  return true;
}

} // namespace squaresort::detail
