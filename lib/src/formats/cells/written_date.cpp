#include "formats/cells/written_date.hpp"

#include <span>
#include <utility>

namespace squaresort::detail {
namespace {

constexpr std::array<std::string_view, 12> month_names{
    "january", "february", "march",     "april",   "may",      "june",
    "july",    "august",   "september", "october", "november", "december"};
constexpr std::array<std::string_view, 7> weekday_names{
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"};

// As in POSIX, 69 is 1969. But 55 is as likely a year of birth as 2055.
constexpr int first_doubtful_year = 50;
constexpr int first_year_of_1900s = 69;

/// Takes one of `names` off the front of `text`, or three letters or more of it. Returns its number
/// from 1, or 0.
int take_name(std::string_view& text, std::span<const std::string_view> names) {
  const std::string_view word(text.begin(), std::ranges::find_if_not(text, is_letter));
  const auto found = std::ranges::find_if(names, [&](std::string_view name) {
    return word.size() >= 3 && std::ranges::equal(word, name.substr(0, word.size()), {},
                                                  [](char c) { return c | 0x20; });
  });
  if (found == names.end()) return 0;
  text.remove_prefix(word.size());
  return static_cast<int>(found - names.begin()) + 1;
}

/// `text` is as in "5:30 PM" or "17:30:00.5 +0100".
std::optional<instant> at_time(std::chrono::sys_days day, std::string_view text) {
  const std::size_t hour_digits = text.find(':');
  if (hour_digits != 1 && hour_digits != 2) return std::nullopt;
  const std::string half = to_lower(text.substr(text.size() - 2));
  if (half != "am" && half != "pm") return parse_iso_time(day, text);
  std::optional<instant> found = parse_iso_time(day, trim(text.substr(0, text.size() - 2)));
  const int hour = (hour_digits == 2 ? 10 * (text[0] - '0') : 0) + text[hour_digits - 1] - '0';
  if (!found || hour > 12) return std::nullopt;
  found->time += std::chrono::hours(hour % 12 + (half == "pm" ? 12 : 0) - hour);
  return found;
}

} // namespace

written_date::written_date(std::string_view text) : rest_(text) {
  if (take_name(rest_, weekday_names) != 0) take_divider();
  auto& [first, second, third] = fields_;
  if (!take_field(first)) return;
  const std::string_view divider = take_divider();
  if (!take_field(second)) return;
  const bool has_name = first.num_digits == 0 || second.num_digits == 0;
  if (rest_.empty()) {
    if (!divider.empty()) take_two_fields(divider);
    return;
  }
  const std::string_view next_divider = take_divider();
  if (!take_field(third) || third.num_digits == 0) return;

  if (first.num_digits == 4) own_order_ = date_order::year_first;
  else if (first.num_digits == 0) own_order_ = date_order::month_first;
  else if (second.num_digits == 0) own_order_ = date_order::day_first;
  // Versions and codes are three numbers too, as in 1.2.10.
  const bool is_padded = first.num_digits + second.num_digits + third.num_digits >= 6;
  const bool is_divided_as_a_date =
      has_name || (divider == next_divider &&
                   (divider == "/" || (is_padded && (divider[0] == '.' || divider == "-"))));
  looks_like_a_version_ = !own_order_ && divider == "." && third.num_digits == 2;
  const std::size_t time = rest_.find_first_not_of(", T:");
  is_valid_ = is_divided_as_a_date &&
              (rest_.empty() || (time > 0 && time < rest_.size() && is_digit(rest_[time])));
}

void written_date::take_two_fields(std::string_view divider) {
  auto& [first, second, third] = fields_;
  const bool has_name = (first.num_digits == 0) != (second.num_digits == 0);
  own_order_ = date_order::month_first;
  if (second.num_digits == 4) { // As in "Mar 2026" and "03/2026".
    is_valid_ = has_name || (first.num_digits == 2 && divider == "/");
    third = std::exchange(second, {1, 1});
  } else { // "Mar-26" lacks either its day or its year.
    is_valid_ = lacks_a_field_ = has_name && first.num_digits + second.num_digits <= 2;
    fields_ = {{{1, 1}, {1, 1}, {1, 4}}};
  }
}

bool written_date::take_field(field& into) {
  into.num_digits = leading_digits(rest_.substr(0, 5));
  if (into.num_digits == 0) return (into.value = take_name(rest_, month_names)) != 0;
  for (const char digit : rest_.substr(0, into.num_digits))
    into.value = 10 * into.value + digit - '0';
  rest_.remove_prefix(into.num_digits);
  const std::string_view suffix = rest_.substr(0, 2);
  if (suffix == "st" || suffix == "nd" || suffix == "rd" || suffix == "th") rest_.remove_prefix(2);
  return into.num_digits <= 2 || into.num_digits == 4;
}

std::string_view written_date::take_divider() {
  const std::string_view divider = rest_.substr(0, rest_.find_first_not_of("/.-, "));
  rest_.remove_prefix(divider.size());
  return divider;
}

std::array<written_date::field, 3> written_date::in_order(date_order order) const {
  const auto& [first, second, third] = fields_;
  order = own_order_.value_or(order);
  if (order == date_order::year_first) return fields_;
  return order == date_order::day_first ? std::array{third, second, first}
                                        : std::array{third, first, second};
}

std::optional<std::chrono::sys_days> written_date::day(date_order order) const {
  if (order == date_order::month_first && looks_like_a_version_) return std::nullopt;
  const auto [year, month, of_month] = in_order(order);
  if (!is_valid_ || year.num_digits < 2 || month.num_digits > 2 || of_month.num_digits == 0 ||
      of_month.num_digits > 2)
    return std::nullopt;
  const int century = year.num_digits == 4 ? 0 : year.value < first_year_of_1900s ? 2000 : 1900;
  return calendar_day(century + year.value, month.value, of_month.value);
}

std::optional<instant> written_date::read(date_order order) const {
  const std::optional<std::chrono::sys_days> found = day(order);
  const field year = in_order(order).front();
  // In a system log's "Mar 28 10:30:00", the third number is the hour.
  if (!found || lacks_a_field_ ||
      (year.num_digits == 2 && (rest_.starts_with(':') || (year.value >= first_doubtful_year &&
                                                           year.value < first_year_of_1900s))))
    return std::nullopt;
  if (rest_.empty()) return instant{*found};
  return at_time(*found, rest_.substr(rest_.find_first_not_of(", T:")));
}

} // namespace squaresort::detail
