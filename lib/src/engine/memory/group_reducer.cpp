#include "engine/memory/group_reducer.hpp"

#include "engine/memory/cuts.hpp"
#include "records/counted_record.hpp"
#include "records/record_walk.hpp"

#include <utility>

namespace squaresort::detail {

group_reducer::group_reducer(const record_order& order, slice_list& slices, piece_consumer& end,
                             bool is_last)
    : order_(order), to_(&end), earlier_(std::exchange(end.last_record, {})) {
  if (!order.traits.is_counted) {
    const std::string_view greatest = greatest_record(order, slices);
    end.last_record = greatest.empty() ? earlier_ : greatest;
    return;
  }
  slices.insert(slices.begin(), earlier_);
  slices_ = slices;
  if (!is_last) end.last_record = hold_back(slices);
}

std::string_view group_reducer::group_in(std::string_view slice, std::string_view member) const {
  const record_layout& layout = order_.traits.layout;
  std::size_t begin = cut_before(order_, slice, member, false);
  std::size_t end = begin;
  while (begin > 0 && order_.same_key(layout.at(slice, begin - 1), member))
    begin -= layout.at(slice, begin - 1).size();
  while (end < slice.size() && order_.same_key(member, layout.first(slice.substr(end))))
    end += layout.first(slice.substr(end)).size();
  return slice.substr(begin, end - begin);
}

std::uint64_t group_reducer::count_group(std::string_view member) const {
  std::uint64_t count = 0;
  for (const std::string_view slice : slices_) {
    for_each_record(group_in(slice, member), order_.traits.layout, [&](std::string_view record) {
      count += count_of(record);
      return true;
    });
  }
  return count;
}

std::string group_reducer::hold_back(slice_list& slices) const {
  const std::string_view greatest = greatest_record(order_, slices);
  if (greatest.empty()) return {};
  std::string_view first;
  for (std::string_view& slice : slices) {
    const std::string_view group = group_in(slice, greatest);
    if (!group.empty() && (first.empty() || order_.less(order_.traits.layout.first(group), first)))
      first = order_.traits.layout.first(group);
    slice.remove_suffix(group.size());
  }
  std::string record(first);
  set_count(record.data(), count_group(greatest));
  return record;
}

void group_reducer::prepare(piece& sorted) const {
  const record_layout& layout = order_.traits.layout;
  const bool is_counted = order_.traits.is_counted;
  std::string_view kept = sorted.before;
  char* last = nullptr; // Of those that this piece keeps.
  if (layout.first(sorted.records).size() == sorted.records.size()) { // It may be too long to edit.
    if (!kept.empty() && order_.same_key(kept, sorted.records)) {
      sorted.records = {};
    } else if (is_counted) {
      kept = sorted.records = sorted.long_record.assign(sorted.records);
      last = sorted.long_record.data();
    }
  } else {
    char* const start = sorted.edit().data();
    char* out = start;
    for (std::string_view rest = sorted.records; !rest.empty();) {
      const std::string_view record = layout.first(rest);
      rest.remove_prefix(record.size());
      if (kept.empty() || !order_.same_key(kept, record)) {
        std::memmove(out, record.data(), record.size());
        kept = {last = out, record.size()};
        out += record.size();
      } else if (is_counted && last != nullptr) {
        set_count(last, count_of(kept) + count_of(record));
      }
    }
    sorted.records = {start, out};
  }
  // Later pieces drop what they have of that group.
  if (is_counted && last != nullptr) set_count(last, count_group(kept));
  to_->prepare(sorted);
}

} // namespace squaresort::detail
