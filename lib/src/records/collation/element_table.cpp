#include "records/collation/element_table.hpp"

#include <cstring>

namespace squaresort::detail {

element_table::element_table(const named_locale& locale)
    : rules_(locale.item(_NL_COLLATE_RULESETS)),
      starts_(reinterpret_cast<const std::int32_t*>(locale.item(_NL_COLLATE_TABLEMB))),
      weights_(locale.item(_NL_COLLATE_WEIGHTMB)), lists_(locale.item(_NL_COLLATE_EXTRAMB)),
      runs_(reinterpret_cast<const std::int32_t*>(locale.item(_NL_COLLATE_INDIRECTMB))) {
  const char* const number = locale.item(_NL_COLLATE_NRULES); // It shares a union with the pointer.
  std::memcpy(&num_levels_, static_cast<const void*>(&number), sizeof num_levels_);
  if (num_levels_ == 0) return;
  for (char c = '0'; c <= 'z'; ++c) {
    const std::int32_t start = starts_[static_cast<std::uint8_t>(c)];
    if (start < 0) continue;
    std::array<char, 256> key{};
    if (::strxfrm_l(key.data(), std::array<char, 2>{c}.data(), key.size(), locale.handle()) >=
            key.size() ||
        !std::string_view(key.data()).starts_with(weights(element(start), 0)))
      return;
  }
  is_understood_ = true;
}

} // namespace squaresort::detail
