#include "records/keys/text_rules.hpp"

#include <algorithm>
#include <cctype>

namespace squaresort::detail {

std::string_view byte_filter::apply(std::string_view text, std::string& room,
                                    std::size_t wanted_bytes) const {
  wanted_bytes = std::min(wanted_bytes, text.size());
  if (room.size() < wanted_bytes) room.resize(wanted_bytes);
  char* const out = room.data();
  std::size_t size = 0;
  for (const char c : text) {
    if (size == wanted_bytes) break;
    out[size] = becomes[static_cast<std::uint8_t>(c)];
    size += stays[static_cast<std::uint8_t>(c)] ? 1 : 0;
  }
  return {out, size};
}

text_rules::text_rules(const named_locale& locale, collation::ties rule)
    : order(std::make_shared<collation>(locale, rule)),
      has_own_collation(!locale.is_c_in(LC_COLLATE)) {
  const locale_t handle = locale.handle();
  for (int byte = 0; byte < 256; ++byte) {
    const auto c = static_cast<char>(byte);
    const auto upper = static_cast<char>(::toupper_l(byte, handle));
    blanks[byte] = c == '\n' || ::isblank_l(byte, handle) != 0;
    has_plain_blanks = has_plain_blanks && blanks[byte] == (c == ' ' || c == '\t' || c == '\n');
    has_plain_case = has_plain_case && upper == (c >= 'a' && c <= 'z' ? c - 'a' + 'A' : c);
    const std::array<bool, 3> stays{true, blanks[byte] || ::isalnum_l(byte, handle) != 0,
                                    ::isprint_l(byte, handle) != 0};
    for (std::size_t kind = 0; kind < filters_.size(); ++kind) {
      filters_[kind].becomes[byte] = kind % 2 != 0 ? upper : c;
      filters_[kind].stays[byte] = stays[kind / 2];
    }
  }
  if (const std::string_view point = locale.item(RADIXCHAR); point.size() == 1)
    decimal_point = point.front();
  const std::string_view separator = locale.item(THOUSEP);
  if (separator.size() == 1) thousands_separator = separator.front();
  ignores_thousands_separator = separator.size() > 1;
  read_months(locale);
}

void text_rules::read_months(const named_locale& locale) {
  for (int index = 0; index < 12; ++index) {
    months_[index].number = index + 1;
    for (const char c : std::string_view(locale.item(ABMON_1 + index))) {
      if (!is_blank(c)) months_[index].name += to_upper(c);
    }
  }
  std::ranges::stable_sort(months_, {}, &month::name);
  has_short_months_ = true;
  for (std::size_t i = 0; i < months_.size(); ++i) {
    const std::string& name = months_[i].name;
    has_short_months_ = has_short_months_ && name.size() == short_month_bytes &&
                        (i == 0 || name != months_[i - 1].name);
    if (has_short_months_) month_codes_[i] = month_code(name);
  }
}

std::uint32_t text_rules::month_code(std::string_view name) const {
  std::uint32_t code = 0;
  for (std::size_t i = 0; i < short_month_bytes; ++i)
    code = code << 8U | static_cast<std::uint8_t>(to_upper(name[i]));
  return code;
}

/// Where one name starts another, it takes a binary search to find the one that GNU sort does.
const text_rules::month& text_rules::find_month(std::string_view text) const {
  text = without_leading_blanks(text);
  if (has_short_months_ && text.size() >= short_month_bytes) {
    // This has no branch that depends on the month.
    const std::uint32_t wanted = month_code(text);
    std::uint32_t found = 0;
    for (std::uint32_t i = 0; i < month_codes_.size(); ++i)
      found += month_codes_[i] == wanted ? i + 1 : 0;
    return found == 0 ? no_month_ : months_[found - 1];
  }
  for (std::span<const month> left = months_; !left.empty();) {
    const month& middle = left[left.size() / 2];
    const auto [in_name, in_text] =
        std::ranges::mismatch(middle.name, text, {}, {}, [this](char c) { return to_upper(c); });
    if (in_name == middle.name.end()) return middle;
    const bool is_before = in_text == text.end() || static_cast<std::uint8_t>(to_upper(*in_text)) <
                                                        static_cast<std::uint8_t>(*in_name);
    left = is_before ? left.first(left.size() / 2) : left.subspan(left.size() / 2 + 1);
  }
  return no_month_;
}

std::string text_rules::facts() const {
  std::string all{decimal_point, thousands_separator.value_or('\0'), has_own_collation ? '1' : '0'};
  all += order->locale.item(RADIXCHAR);
  all.append(blanks.begin(), blanks.end());
  for (const byte_filter& each : filters_)
    all.append(each.becomes.begin(), each.becomes.end())
        .append(each.stays.begin(), each.stays.end());
  for (const month& each : months_) all.append(each.name) += static_cast<char>(each.number);
  return all;
}

} // namespace squaresort::detail
