#include "formats/cells/iso_dates.hpp"

#include "support/bytes.hpp"

namespace squaresort::detail {
namespace {

bool lies_in(int year, std::chrono::sys_days day) {
  return std::chrono::year_month_day(day).year() == std::chrono::year(year);
}

/// Eight bytes such as "26-01-31", read all at once.
class three_pairs {
public:
  three_pairs(const char* text, char divider) {
    constexpr std::uint64_t digit_places = 0x0101000101000101;
    const std::uint64_t dividers = 0x0000010000010000 * static_cast<std::uint64_t>(divider);
    const std::uint64_t digits = load<std::uint64_t>(text) ^ ('0' * digit_places | dividers);
    are_digits = ((digits | (digits + 6 * digit_places)) & ~(15 * digit_places)) == 0;
    pairs_ = 10 * digits + (digits >> 8U);
  }
  int operator[](unsigned index) const { return static_cast<int>(pairs_ >> (24 * index) & 0xffU); }

  bool are_digits;

private:
  std::uint64_t pairs_;
};

/// strptime would need a format for each of the standard's many spellings, and a call for each.
class iso_parser {
public:
  explicit iso_parser(std::string_view text) : rest_(text) {}

  std::optional<instant> parse() {
    const bool is_before_christ = rest_.ends_with(" BC");
    if (is_before_christ) rest_.remove_suffix(3);
    const std::optional<std::chrono::sys_days> day = date(is_before_christ);
    return day ? finish(*day, take("Tt ")) : std::nullopt;
  }

  std::optional<instant> finish(std::chrono::sys_days day, bool has_time) {
    instant found{day};
    if (has_time) found.time += time_of_day(found.fraction);
    found.time -= offset();
    return is_valid_ && rest_.empty() ? std::optional(found) : std::nullopt;
  }

private:
  bool take(std::string_view choices) {
    const bool found = !rest_.empty() && std::ranges::count(choices, rest_.front()) > 0;
    rest_.remove_prefix(found ? 1 : 0);
    return found;
  }

  [[nodiscard]] bool at_digit() const { return !rest_.empty() && is_digit(rest_.front()); }

  int number(std::size_t least_digits, std::size_t most_digits, int most) {
    int value = 0;
    std::size_t count = 0;
    for (; count < most_digits && at_digit(); ++count, rest_.remove_prefix(1))
      value = 10 * value + (rest_.front() - '0');
    is_valid_ = is_valid_ && count >= least_digits && value <= most;
    return value;
  }

  std::optional<std::chrono::sys_days> date(bool is_before_christ) {
    using std::chrono::days;
    const bool is_long = leading_digits(rest_) == 5 && rest_.substr(5).starts_with('-');
    const int written = number(4, is_long ? 5 : 4, last_year);
    if (!is_valid_ || (is_before_christ && written == 0)) return std::nullopt;
    const int year = is_before_christ ? 1 - written : written;
    const std::string_view divider = rest_.substr(0, 1);
    const bool divided = take("-/.");
    const std::chrono::sys_days new_year = *calendar_day(year, 1, 1);
    if (take("W")) {
      const int week = number(2, 2, 53);
      return iso_week_day(year, week, (divided ? take("-") : at_digit()) ? number(1, 1, 7) : 1);
    }
    if (leading_digits(rest_) == 3 && divider != ".") {
      const std::chrono::sys_days day = new_year + days(number(3, 3, 366) - 1);
      return lies_in(year, day) ? std::optional(day) : std::nullopt;
    }
    if (!divided && rest_.empty()) return new_year;
    const int month = number(divided ? 1 : 2, 2, 12);
    if (divider == "-" && rest_.empty()) return calendar_day(year, month, 1);
    if (divided && !take(divider)) return std::nullopt;
    return calendar_day(year, month, number(divided ? 1 : 2, 2, 31));
  }

  std::chrono::seconds time_of_day(std::string_view& fraction) {
    int seconds = 3600 * number(rest_.substr(0, 2).ends_with(':') ? 1 : 2, 2, 24);
    if (take(":") || at_digit()) {
      seconds += 60 * number(2, 2, 59);
      if (take(":") || at_digit()) {
        seconds += number(2, 2, 60);
        if (take(".,")) {
          fraction = rest_.substr(0, leading_digits(rest_));
          rest_.remove_prefix(fraction.size());
          is_valid_ = is_valid_ && !fraction.empty();
        }
      }
    }
    is_valid_ = is_valid_ && seconds <= 24 * 3600;
    return std::chrono::seconds(seconds);
  }

  std::chrono::seconds offset() {
    take(" ");
    if (rest_ == "Z" || rest_ == "z" || rest_ == "UTC" || rest_ == "GMT") rest_ = {};
    const int sign = rest_.starts_with('-') ? -1 : 1;
    if (!take("+-")) return {};
    int seconds = 3600 * number(2, 2, 23);
    if (take(":") || at_digit()) seconds += 60 * number(2, 2, 59);
    if (take(":")) seconds += number(2, 2, 59);
    // Go and Java add the name of the zone.
    if ((rest_.starts_with('[') && rest_.ends_with(']')) ||
        (rest_.size() > 1 && rest_.starts_with(' ') &&
         std::ranges::all_of(rest_.substr(1), is_letter)))
      rest_ = {};
    return std::chrono::seconds(sign * seconds);
  }

  static constexpr int last_year = 32'000;
  std::string_view rest_;
  bool is_valid_ = true;
};

} // namespace

bool parse_usual_date(std::string_view text, instant& found) {
  if (text.size() != 10 && text.size() < 19) return false;
  const three_pairs date(&text[2], '-');
  if (!date.are_digits || !is_digit(text[0]) || !is_digit(text[1])) return false;
  const std::optional<std::chrono::sys_days> day =
      calendar_day(1000 * (text[0] - '0') + 100 * (text[1] - '0') + date[0], date[1], date[2]);
  if (!day) return false;
  found.time = *day;
  if (text.size() == 10) return true;

  const three_pairs time(&text[11], ':');
  if (!time.are_digits || (text[10] != 'T' && text[10] != ' ') || time[0] > 23 || time[1] > 59 ||
      time[2] > 59)
    return false;
  found.time += std::chrono::seconds(3600 * time[0] + 60 * time[1] + time[2]);
  std::string_view rest = text.substr(19);
  if (rest.ends_with('Z')) rest.remove_suffix(1);
  if (rest.empty()) return true;
  found.fraction = rest.substr(1);
  return rest.size() > 1 && rest.front() == '.' && std::ranges::all_of(found.fraction, is_digit);
}

std::optional<instant> parse_iso_date(std::string_view text) {
  std::optional<instant> found(std::in_place);
  if (!parse_usual_date(text, *found)) found = iso_parser(text).parse();
  return found;
}

std::optional<instant> parse_iso_time(std::chrono::sys_days day, std::string_view text) {
  return iso_parser(text).finish(day, true);
}

std::optional<std::chrono::sys_days> calendar_day(int year, int month, int day) {
  const std::chrono::year_month_day date{std::chrono::year(year),
                                         std::chrono::month(static_cast<unsigned>(month)),
                                         std::chrono::day(static_cast<unsigned>(day))};
  return date.ok() ? std::optional(std::chrono::sys_days(date)) : std::nullopt;
}

std::optional<std::chrono::sys_days> iso_week_day(int year, int week, int day) {
  // A week belongs to the year of its Thursday.
  const std::chrono::sys_days new_year = *calendar_day(year, 1, 1);
  const std::chrono::sys_days thursday = new_year +
                                         (std::chrono::Thursday - std::chrono::weekday(new_year)) +
                                         std::chrono::weeks(week - 1);
  return day > 0 && lies_in(year, thursday) ? std::optional(thursday + std::chrono::days(day - 4))
                                            : std::nullopt;
}

} // namespace squaresort::detail
