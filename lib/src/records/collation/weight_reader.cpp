#include "records/collation/weight_reader.hpp"

#include <algorithm>

namespace squaresort::detail {

weight_reader::weight_reader(const element_table& table) : table_(table), slots_(256, nothing) {
  if (table.is_understood()) plant_tree();
  for (std::size_t byte = 0; byte < first_level_.size(); ++byte) {
    const auto c = static_cast<char>(byte);
    std::size_t length = 1;
    first_level_[byte] = slots_[byte] < 0 ? not_listed : look_up({&c, 1}, length, 0, 0);
  }
}

void weight_reader::plant_tree() {
  slots_.reserve(100'000); // As many as glibc's locales need, so that no page is touched twice.
  table_.for_each([&](std::string_view text, element_table::element each) {
    std::size_t at = static_cast<std::uint8_t>(text.front());
    for (const char c : text.substr(1)) at = descend(at, static_cast<std::uint8_t>(c));
    slot& place = slots_[at] < 0 ? branches_[~slots_[at]].own : slots_[at];
    if (place == nothing) place = static_cast<slot>(each + 1);
  });
}

std::size_t weight_reader::descend(std::size_t parent, std::uint8_t byte) {
  // The bytes that go on a character of UTF-8 are one such block.
  constexpr std::uint32_t block = 64;
  const std::uint32_t block_start = byte / block * block;
  if (slots_[parent] >= 0) {
    branches_.push_back({.own = slots_[parent], .first_byte = block_start});
    slots_[parent] = ~static_cast<slot>(branches_.size() - 1);
  }
  branch& from = branches_[~slots_[parent]];
  if (byte - from.first_byte >= from.num_bytes) {
    const std::uint32_t first = std::min(from.first_byte, block_start);
    const std::uint32_t end = std::max(from.first_byte + from.num_bytes, block_start + block);
    const branch wider{from.own, static_cast<std::uint32_t>(slots_.size()), first, end - first};
    slots_.resize(slots_.size() + wider.num_bytes, nothing);
    std::copy_n(&slots_[from.first_slot], from.num_bytes,
                &slots_[wider.first_slot + from.first_byte - first]);
    from = wider;
  }
  return from.first_slot + byte - from.first_byte;
}

} // namespace squaresort::detail
