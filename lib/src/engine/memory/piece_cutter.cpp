#include "engine/memory/piece_cutter.hpp"

#include "engine/plan/plan.hpp"

namespace squaresort::detail {

piece_cutter::piece_cutter(const record_order& order, slice_list slices, std::size_t piece_bytes,
                           std::optional<std::string_view> before)
    : order_(&order), piece_bytes_(piece_bytes), tracks_before_(before.has_value()) {
  if (total_bytes(slices) > 0)
    pending_.push_back(make_stretch(std::move(slices), before.value_or("")));
}

piece_cutter::stretch piece_cutter::make_stretch(slice_list slices, std::string_view before) const {
  std::erase_if(slices, [](std::string_view slice) { return slice.empty(); });
  const std::size_t size = total_bytes(slices);
  const bool is_piece =
      size <= piece_bytes_ ||
      (slices.size() == 1 && order_->traits.layout.first(slices.front()).size() == size);
  return {std::move(slices), before, size, is_piece ? stretch::piece : stretch::too_large};
}

piece_cutter::stretch piece_cutter::take_piece() {
  stretch first = std::move(pending_.front());
  pending_.pop_front();
  return first;
}

std::optional<piece_cutter::place> piece_cutter::claim(std::size_t reach) {
  if (pending_.size() >= most_stretches(reach)) reach = 1;
  for (auto each = pending_.begin(); each != pending_.end() && reach > 0; ++each, --reach) {
    if (each->state != stretch::too_large) continue;
    each->state = stretch::claimed;
    return each;
  }
  return std::nullopt;
}

std::array<piece_cutter::stretch, 2> piece_cutter::halve(place claimed) const {
  slice_list right = std::move(claimed->slices);
  // A single slice is in order already, so a whole piece comes off its front.
  slice_list left = take_front(
      right, right.size() > 1
                 ? cut_near_middle(*order_, right)
                 : std::vector{order_->traits.layout.front(right.front(), piece_bytes_).size()});
  const std::string_view between = tracks_before_ ? greatest_record(*order_, left) : "";
  return {make_stretch(std::move(left), claimed->before), make_stretch(std::move(right), between)};
}

void piece_cutter::replace(place claimed, std::array<stretch, 2> halves) {
  pending_.insert(claimed, std::move(halves.front()));
  *claimed = std::move(halves.back());
}

slice_list piece_cutter::next() {
  while (const auto claimed = claim(1)) replace(*claimed, halve(*claimed));
  return take_piece().slices;
}

} // namespace squaresort::detail
