#include "records/fixed/opaque_order.hpp"

#include <array>
#include <chrono>

namespace squaresort::detail {
namespace {

/// Each style sorts this many stretches of so many records in a race.
constexpr std::size_t num_heats = 4;
constexpr std::size_t heat_records = 2048;

} // namespace

bool opaque_order::is_sorted(std::string_view records) const {
  const std::size_t size = traits.layout.fixed_bytes;
  std::array<neighbours, 256> storage{};
  // Disorder mostly shows at once, so the first step is short.
  for (std::size_t at = 0, step = 4; at + size < records.size(); step = storage.size()) {
    const std::span found(storage.data(), std::min(step, (records.size() - at) / size - 1));
    compare_neighbours(&records[at], found);
    if (std::ranges::count(found, neighbours::inverted) > 0) return false;
    at += found.size() * size;
  }
  return true;
}

void opaque_order::sort_in_place(std::span<char> records, std::span<char> /*workspace*/) const {
  if (is_sorted(view(records))) return;
  if (records.size() >= 4 * num_heats * heat_records * traits.layout.fixed_bytes &&
      !raced_.exchange(true)) {
    style_ = race(records);
  }
  sort_unstably(records, style_);
}

branches opaque_order::race(std::span<char> records) const {
  using clock = std::chrono::steady_clock;
  const std::size_t heat_bytes = heat_records * traits.layout.fixed_bytes;
  // The best of several heats, since a thread may be interrupted in any one.
  clock::duration without = clock::duration::max();
  clock::duration with = clock::duration::max();
  for (std::size_t heat = 0; heat < 2 * num_heats; ++heat) {
    const clock::time_point start = clock::now();
    sort_unstably(records.subspan(heat * heat_bytes, heat_bytes),
                  heat % 2 == 0 ? branches::avoided : branches::taken);
    clock::duration& best = heat % 2 == 0 ? without : with;
    best = std::min(best, clock::now() - start);
  }
  return with < without ? branches::taken : branches::avoided;
}

} // namespace squaresort::detail
