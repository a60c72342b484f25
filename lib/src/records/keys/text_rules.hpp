#pragma once

#include "records/collation/collation.hpp"
#include "records/keys/line_key.hpp"

namespace squaresort::detail {

/// What `-f`, `-d` and `-i` make of each byte.
struct byte_filter {
  std::array<char, 256> becomes{};
  byte_set stays{};

  /// Its first `wanted_bytes` or more, in `room`.
  std::string_view apply(std::string_view text, std::string& room,
                         std::size_t wanted_bytes = SIZE_MAX) const;
};

/// All that GNU sort takes from a locale. Like it, this knows only characters of one byte, except
/// in the collation and in the numbers of `-g`. Thread-safe.
class text_rules {
public:
  text_rules(const named_locale& locale, collation::ties rule);

  [[nodiscard]] bool is_blank(char c) const { return blanks[static_cast<std::uint8_t>(c)]; }
  [[nodiscard]] char to_upper(char c) const {
    return filters_[1].becomes[static_cast<std::uint8_t>(c)];
  }
  [[nodiscard]] const byte_filter& filter(const line_modifiers& how) const {
    return filters_[(how.dictionary ? 2 : how.printable ? 4 : 0) + (how.fold_case ? 1 : 0)];
  }
  [[nodiscard]] std::string_view without_leading_blanks(std::string_view text) const {
    while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
    return text;
  }

  struct month {
    std::string name; ///< In upper case, and without blanks.
    int number = 0;   ///< From 1.
  };
  /// The one whose name starts `text`, after any blanks, or else one without a name or number.
  [[nodiscard]] const month& find_month(std::string_view text) const;

  /// Bytes that differ where two locales do, in anything but the collation.
  [[nodiscard]] std::string facts() const;

  const std::shared_ptr<const collation> order;
  /// It is not the C locale's, so `-R` hashes what `strxfrm` gives.
  const bool has_own_collation;
  byte_set blanks{};
  bool has_plain_blanks = true; ///< They are those of C.
  bool has_plain_case = true;
  char decimal_point = '.';
  std::optional<char> thousands_separator;
  bool ignores_thousands_separator = false; ///< It has several bytes.

private:
  static constexpr std::size_t short_month_bytes = 3;

  void read_months(const named_locale& locale);
  [[nodiscard]] std::uint32_t month_code(std::string_view name) const;

  std::array<byte_filter, 6> filters_;
  std::array<month, 12> months_; ///< By name.
  month no_month_;
  bool has_short_months_ = false; ///< All are distinct and that long, so they have codes.
  std::array<std::uint32_t, 12> month_codes_{};
};

inline std::shared_ptr<const text_rules> rules_of(const line_options& options) {
  return options.rules ? options.rules
                       : std::make_shared<text_rules>(named_locale("C"), collation::ties::by_bytes);
}

} // namespace squaresort::detail
