#pragma once

#include "formats/cells/iso_dates.hpp"

#include <array>

namespace squaresort::detail {

/// Which of a date's three numbers comes first.
enum class date_order : std::uint8_t { day_first, month_first, year_first };
inline constexpr std::array date_orders{date_order::day_first, date_order::month_first,
                                        date_order::year_first};

/// A date as people and spreadsheets write it, such as 28.03.2026, 3/28/26 5:30 PM or 28 Mar 2026.
/// strptime would need a call for each of some hundred formats.
class written_date {
public:
  /// Any trimmed text. It must outlive the result of `read`.
  explicit written_date(std::string_view text);

  /// Whether it starts with a day of the calendar, if its numbers are in that order.
  [[nodiscard]] bool fits(date_order order) const { return day(order).has_value(); }
  /// False if a month's name or a leading year shows the order, which then is the same for all.
  [[nodiscard]] bool depends_on_order() const { return !own_order_; }
  /// Nothing if it does not fit, if what follows the day is no time that we know, or if its year
  /// is doubtful.
  [[nodiscard]] std::optional<instant> read(date_order order) const;

private:
  struct field {
    int value = 0;
    std::size_t num_digits = 0; ///< None for a month's name.
  };

  void take_two_fields(std::string_view divider);
  bool take_field(field& into);
  std::string_view take_divider();
  /// The year, the month and the day.
  [[nodiscard]] std::array<field, 3> in_order(date_order order) const;
  [[nodiscard]] std::optional<std::chrono::sys_days> day(date_order order) const;

  std::array<field, 3> fields_{};
  std::optional<date_order> own_order_;
  std::string_view rest_;
  bool is_valid_ = false;
  bool lacks_a_field_ = false;
  bool looks_like_a_version_ = false; ///< As 11.10.20 does. Nobody writes the month first so.
};

} // namespace squaresort::detail
