#pragma once

#include "records/record_order.hpp"
#include "support/byte_marks.hpp"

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

/// Copies `record(index)` to `out` for each of the indices in turn.
template <class Record>
void gather_records(std::span<const std::uint64_t> indices, Record record, char* out) {
  for (std::size_t i = 0; i < indices.size(); ++i) {
    constexpr std::size_t ahead = 8;
    const std::string_view later = record(indices[std::min(i + ahead, indices.size() - 1)]);
    __builtin_prefetch(later.data());
    __builtin_prefetch(later.data() + later.size() / 2);
    __builtin_prefetch(&later.back());
    out += record(indices[i]).copy(out, SIZE_MAX);
  }
}

} // namespace squaresort::detail
