#include "records/groups/compared_order.hpp"

#include "records/fixed/number_type.hpp"
#include "records/record_walk.hpp"

#include <vector>

namespace squaresort::detail {

bool compared_order::sort(std::span<const std::string_view> slices, bool presorted, char* out,
                          std::span<char> workspace) const {
  const std::span<std::string_view> room = mutable_values_in<std::string_view>(workspace);
  std::string_view* records = room.data();
  std::string_view* spare = records + room.size() / 2;
  std::size_t count = 0;
  std::vector<std::size_t> edges{0}; // Of sorted runs.
  for (const std::string_view slice : slices) {
    const bool fits = for_each_record(slice, traits.layout, [&](std::string_view record) {
      records[count++] = record;
      return count < room.size() / 2;
    });
    if (!fits) return false;
    edges.push_back(count);
  }
  const auto is_less = [this](std::string_view a, std::string_view b) { return less(a, b); };
  const auto edge = [&](std::size_t run) {
    return presorted ? edges[std::min(run, slices.size())] : std::min(run, count);
  };
  for (std::size_t width = 1; edge(width) < count; width *= 2, std::swap(records, spare)) {
    for (std::size_t run = 0; edge(run) < count; run += 2 * width) {
      std::string_view* const middle = records + edge(run + width);
      std::merge(records + edge(run), middle, middle, records + edge(run + 2 * width),
                 spare + edge(run), is_less);
    }
  }
  for (const std::string_view each : std::span(records, count)) out += each.copy(out, SIZE_MAX);
  return true;
}

} // namespace squaresort::detail
