#include "formats/cells/value_census.hpp"

#include "formats/cells/number_cells.hpp"

#include <bit>

namespace squaresort::detail {

bool is_number_or_date(std::string_view value) {
  value_census alone;
  if (!value.empty()) alone.add(value);
  return alone.numbers + alone.dates > 0;
}

void value_census::add(std::string_view value) {
  const bool is_number = is_number_cell(value);
  if (is_number) add_number(value);
  const bool is_date = (!is_number || dates == values) && add_date(value);
  ++values;
  dates += is_date ? 1 : 0;
  const bool is_partial_date = is_date && value.size() <= 8 && leading_digits(value) == 4 &&
                               value.find_first_of("-/.", 5) == std::string_view::npos;
  texts += is_number || (is_date && !is_partial_date) ? 0 : 1;
}

void value_census::add_number(std::string_view value) {
  ++numbers;
  const auto mark = std::ranges::find_if(value, [](char c) { return c == '.' || c == ','; });
  if (mark == value.end()) return;
  if (const std::optional<char> shown = number_readings(value).shown_mark())
    ++(shown == '.' ? decimal_points : decimal_commas);
  else (*mark == '.' ? has_unclear_point : has_unclear_comma) = true;
}

bool value_census::add_date(std::string_view value) {
  // Most text ends here. Of dates, only PostgreSQL's "infinity" has no digit.
  if (is_letter(value.front()) && !value.ends_with("nfinity") &&
      std::ranges::none_of(value, is_digit))
    return false;
  static const date_format no_format;
  if (is_date_in(value, no_format)) return true;
  const written_date written(value);
  std::bitset<date_orders.size()> own;
  for (std::size_t index = 0; index < own.size(); ++index)
    own[index] = written.fits(date_orders.at(index));
  if (own.none()) return false;
  needs_order = needs_order || written.depends_on_order();
  // A date that contradicts the others is refused with its line when it is read.
  if ((fitting_orders & own).any()) fitting_orders &= own;
  return true;
}

std::optional<char> value_census::shown_mark() const {
  if (decimal_points + decimal_commas == 0) return std::nullopt;
  return decimal_commas > decimal_points ? ',' : '.';
}

std::optional<date_order> value_census::shown_order() const {
  if (fitting_orders.count() != 1) return std::nullopt;
  return date_orders.at(static_cast<std::size_t>(std::countr_zero(fitting_orders.to_ulong())));
}

} // namespace squaresort::detail
