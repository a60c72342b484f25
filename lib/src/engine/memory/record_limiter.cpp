#include "engine/memory/record_limiter.hpp"

namespace squaresort::detail {
namespace {

bool holds_more(const record_layout& layout, const slice_list& slices, std::uint64_t count) {
  if (total_bytes(slices) <= count) return false;
  std::uint64_t found = 0;
  return std::ranges::any_of(
      slices, [&](std::string_view slice) { return (found += layout.count(slice)) > count; });
}

std::string_view first_records(const record_layout& layout, std::string_view records,
                               std::uint64_t count) {
  std::size_t length = 0;
  for (; count > 0; --count) length += layout.first(records.substr(length)).size();
  return records.substr(0, length);
}

} // namespace

record_limiter::record_limiter(const sort_context& context, const slice_list& slices,
                               piece_consumer& to)
    : layout_(context.order.traits.layout), to_(to),
      room_(*context.limit - std::min(*context.limit, to.num_records)),
      may_overflow_(holds_more(layout_, slices, room_)) {}

void record_limiter::prepare(piece& sorted) const {
  sorted.num_records = layout_.count(sorted.records);
  if (!may_overflow_) to_.prepare(sorted);
}

void record_limiter::commit(piece& sorted) {
  if (sorted.num_records > room_) {
    sorted.num_records = room_;
    sorted.records = first_records(layout_, sorted.records, sorted.num_records);
  }
  if (may_overflow_) to_.prepare(sorted);
  to_.commit(sorted);
  to_.num_records += sorted.num_records;
  room_ -= sorted.num_records;
}

} // namespace squaresort::detail
