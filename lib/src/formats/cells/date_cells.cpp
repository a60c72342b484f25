#include "formats/cells/date_cells.hpp"

#include "records/keys/key_bytes.hpp"
#include "support/c_locale.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <chrono>
#include <ctime>
#include <optional>

namespace squaresort::detail {
namespace {

struct instant {
  std::chrono::sys_seconds time;
  std::string_view fraction{};
};

std::size_t leading_digits(std::string_view text) {
  return static_cast<std::size_t>(std::ranges::find_if_not(text, is_digit) - text.begin());
}

std::optional<std::chrono::sys_days> calendar_day(int year, int month, int day) {
  const std::chrono::year_month_day date{std::chrono::year(year),
                                         std::chrono::month(static_cast<unsigned>(month)),
                                         std::chrono::day(static_cast<unsigned>(day))};
  return date.ok() ? std::optional(std::chrono::sys_days(date)) : std::nullopt;
}

/// strptime would need a format for each of the standard's many spellings, and a call for each.
class iso_parser {
public:
  explicit iso_parser(std::string_view text) : rest_(text) {}

  std::optional<instant> parse() {
    const std::optional<std::chrono::sys_days> day = date();
    if (!day) return std::nullopt;
    instant found{*day};
    if (take("Tt ")) found.time += time_of_day(found.fraction);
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

  std::optional<std::chrono::sys_days> date() {
    using std::chrono::days;
    const int year = number(4, 4, 9999);
    const std::string_view divider = rest_.substr(0, 1);
    const bool divided = take("-/.");
    const std::chrono::sys_days new_year = *calendar_day(year, 1, 1);
    const auto in_year = [year](std::chrono::sys_days day) {
      return std::chrono::year_month_day(day).year() == std::chrono::year(year);
    };
    if (take("W")) { // A week belongs to the year of its Thursday.
      const std::chrono::sys_days thursday =
          new_year + (std::chrono::Thursday - std::chrono::weekday(new_year)) +
          days(7 * (number(2, 2, 53) - 1));
      const int day = (divided ? take("-") : at_digit()) ? number(1, 1, 7) : 1;
      return day > 0 && in_year(thursday) ? std::optional(thursday + days(day - 4)) : std::nullopt;
    }
    if (leading_digits(rest_) == 3 && divider != ".") {
      const std::chrono::sys_days day = new_year + days(number(3, 3, 366) - 1);
      return in_year(day) ? std::optional(day) : std::nullopt;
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

  std::chrono::minutes offset() {
    take(" ");
    if (rest_ == "Z" || rest_ == "z" || rest_ == "UTC" || rest_ == "GMT") rest_ = {};
    const int sign = rest_.starts_with('-') ? -1 : 1;
    if (!take("+-")) return {};
    int minutes = 60 * number(2, 2, 23);
    if (take(":") || at_digit()) minutes += number(2, 2, 59);
    return std::chrono::minutes(sign * minutes);
  }

  std::string_view rest_;
  bool is_valid_ = true;
};

std::size_t find_fraction_field(std::string_view format) {
  for (std::size_t at = format.find('%'); at != std::string_view::npos;
       at = format.find('%', at + 2)) {
    if (format.substr(at, 2) == "%f") return at;
  }
  return std::string_view::npos;
}

std::optional<instant> parse_in_format(std::string_view value, const std::string& format) {
  // Kept, so that a cell takes no allocation.
  thread_local std::string text;
  thread_local std::string fields;
  text = value;
  fields = format;
  std::tm parts{};
  instant found;
  if (const std::size_t field = find_fraction_field(format); field != std::string_view::npos) {
    // The digits are taken out, since %I and %p must be read in one call.
    fields.resize(field);
    const char* const end = ::strptime_l(text.c_str(), fields.c_str(), &parts, c_locale());
    if (end == nullptr) return std::nullopt;
    const auto at = static_cast<std::size_t>(end - text.c_str());
    found.fraction = value.substr(at, leading_digits(value.substr(at)));
    text.erase(at, found.fraction.size());
    fields.append(format, field + 2);
  }
  constexpr int leap_year = 100; // For a format without a year.
  parts = {};
  parts.tm_year = leap_year;
  parts.tm_mday = format.find("%j") == std::string::npos ? 1 : 0;
  if (::strptime_l(text.c_str(), fields.c_str(), &parts, c_locale()) != text.c_str() + text.size())
    return std::nullopt;
  constexpr int last_year = 9999 - 1900;
  if (parts.tm_year > last_year || parts.tm_year < -1900) return std::nullopt;
  const auto day = calendar_day(parts.tm_year + 1900, parts.tm_mon + 1, parts.tm_mday);
  if (!day) return std::nullopt;
  found.time = *day + std::chrono::seconds(3600 * parts.tm_hour + 60 * parts.tm_min + parts.tm_sec -
                                           parts.tm_gmtoff);
  return found;
}

} // namespace

char* put_date_cell(char* out, std::string_view value, const std::string& format) {
  std::optional<instant> found = format.empty() ? std::nullopt : parse_in_format(value, format);
  // Beside another format, only what plainly is ISO 8601 counts as that.
  if (!found &&
      (format.empty() || (value.size() >= 10 && value[4] == '-' && !format.starts_with("%Y"))))
    found = iso_parser(value).parse();
  if (!found) return nullptr;
  constexpr std::int64_t before_year_0 = std::int64_t{1} << 37U;
  out = put_fixed(
      out, static_cast<std::uint64_t>(found->time.time_since_epoch().count() + before_year_0), 6);
  return put_digits(out, found->fraction);
}

std::string likely_date_format(std::string_view value, bool day_first) {
  const std::string divider(value.substr(leading_digits(value), 1));
  if (divider != "/" && divider != "." && divider != "-") return {};
  for (const char* const year : {"%y", "%Y"}) {
    for (const char* const time : {"", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"}) {
      std::string format =
          (day_first ? "%d" : "%m") + divider + (day_first ? "%m" : "%d") + divider + year + time;
      if (parse_in_format(value, format)) return format;
    }
  }
  return {};
}

} // namespace squaresort::detail
