#include "formats/cells/date_format.hpp"

#include "support/c_locale.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <array>
#include <charconv>

namespace squaresort::detail {
namespace {

constexpr char placeholder = '\x1f';

/// In minutes. A name that has several meanings is left out, unless one is far more usual in data.
std::optional<int> offset_of_zone(std::string_view name) {
  constexpr std::array<std::pair<std::string_view, int>, 14> by_hours{{{" HST ", -10},
                                                                       {" AKST ", -9},
                                                                       {" AKDT PST ", -8},
                                                                       {" PDT MST ", -7},
                                                                       {" MDT CST ", -6},
                                                                       {" CDT EST ", -5},
                                                                       {" EDT ", -4},
                                                                       {" Z UT UTC GMT WET ", 0},
                                                                       {" BST WEST CET ", 1},
                                                                       {" CEST EET ", 2},
                                                                       {" EEST MSK ", 3},
                                                                       {" JST KST ", 9},
                                                                       {" AEST ", 10},
                                                                       {" AEDT ", 11}}};
  for (const auto& [names, hours] : by_hours) {
    if (names.find(" " + std::string(name) + " ") != std::string_view::npos) return 60 * hours;
  }
  // As in "+03", or "GMT-0500".
  if (name.starts_with("UTC") || name.starts_with("GMT")) name.remove_prefix(3);
  if (!name.starts_with('+') && !name.starts_with('-')) return std::nullopt;
  const std::optional<instant> epoch = parse_iso_date("1970-01-01T00:00" + std::string(name));
  return epoch ? std::optional(static_cast<int>(-epoch->time.time_since_epoch().count() / 60))
               : std::nullopt;
}

} // namespace

struct date_format::own_values {
  std::optional<int> year;
  int week = 0;
  char week_letter = 0;
  std::optional<bool> is_afternoon;
  std::string_view fraction;
  std::string_view zone;

  /// Takes a field off the front of `text`, and returns its length; 0 if it is not there.
  std::size_t take(char letter, std::string_view text) {
    if (letter == 'f') return (fraction = text.substr(0, leading_digits(text))).size();
    if (letter == 'Z') return (zone = text.substr(0, text.find_first_of(" \t,)]"))).size();
    if (letter == 'p') {
      const std::string half = to_lower(text.substr(0, 2));
      is_afternoon = half == "pm";
      return half == "am" || half == "pm" ? 2 : 0;
    }
    const std::size_t length = std::min<std::size_t>(leading_digits(text), letter == 'G' ? 4 : 2);
    int number = 0;
    std::from_chars(text.data(), text.data() + length, number);
    if (letter == 'G' || letter == 'g') {
      year = letter == 'G' ? number : number + (number < 69 ? 2000 : 1900);
      return letter == 'G' && length < 4 ? 0 : length;
    }
    week = number;
    week_letter = letter;
    return week <= 53 ? length : 0;
  }
};

date_format::date_format(std::string given, bool as_glibc) : text_(std::move(given)) {
  const bool has_24_hours =
      text_.find_first_of("HkTR") != std::string::npos && text_.find('I') == std::string::npos;
  const std::string_view own = as_glibc ? "f" : has_24_hours ? "fGgVUWZp" : "fGgVUWZ";
  for (std::size_t at = 0; at < text_.size();) {
    const std::size_t last =
        text_[at] == '%' ? text_.find_first_not_of("_-^#0123456789EO", at + 1) : at;
    const char letter = last != at && last != std::string::npos ? text_[last] : '%';
    const std::string spelt = text_.substr(at, std::min(last, text_.size()) + 1 - at);
    at += spelt.size();
    letters_ += letter;
    if (own.find(letter) != std::string_view::npos) own_fields_.push_back({letter, fields_});
    fields_ += own.find(letter) != std::string_view::npos ? std::string{placeholder} : spelt;
  }
  needs_whole_year_ = !as_glibc && has_any("YF");
  if (!as_glibc && has_any("aAuw") && !names_a_day() && !has_any("VUW"))
    throw usage_error("the date format " + quote(text_) +
                          " has a weekday, but neither a week nor a day to place it by",
                      {{"date-format"}});
}

std::optional<std::chrono::sys_days> date_format::day_of(const std::tm& parts,
                                                         const own_values& own) const {
  const bool counts_weeks = own.week_letter != 0 && !names_a_day();
  const bool takes_own_year =
      own.year && (!has_any("YyCDFxcs") || (counts_weeks && own.week_letter == 'V'));
  const int year = takes_own_year ? *own.year : parts.tm_year + 1900;
  if (year < 0 || year > 9999) return std::nullopt;
  if (has_any("j")) {
    const std::chrono::sys_days day = *calendar_day(year, 1, 1) + std::chrono::days(parts.tm_yday);
    return day <= calendar_day(year, 12, 31) ? std::optional(day) : std::nullopt;
  }
  if (!counts_weeks) return calendar_day(year, parts.tm_mon + 1, parts.tm_mday);
  const std::chrono::weekday first =
      own.week_letter == 'U' ? std::chrono::Sunday : std::chrono::Monday;
  const std::chrono::days within =
      has_any("aAuw") ? std::chrono::weekday(static_cast<unsigned>(parts.tm_wday)) - first
                      : std::chrono::days(0);
  if (own.week_letter == 'V')
    return iso_week_day(year, own.week, static_cast<int>(within.count()) + 1);
  // Week 0 is what comes before the year's first such day. It must not meet the last of the year
  // before.
  const std::chrono::sys_days new_year = *calendar_day(year, 1, 1);
  return std::max(new_year, new_year + (first - std::chrono::weekday(new_year)) +
                                std::chrono::weeks(own.week - 1) + within);
}

std::optional<instant> date_format::parse(std::string_view value) const {
  thread_local std::string text; // Kept, so that a cell takes no allocation.
  text = value;
  std::tm parts{};
  own_values own;
  for (const own_field& each : own_fields_) {
    // The rest is read in one call at the end, since %I and %p must be.
    const char* const end = ::strptime_l(text.c_str(), each.before.c_str(), &parts, c_locale());
    if (end == nullptr) return std::nullopt;
    const auto at = static_cast<std::size_t>(end - text.c_str());
    const std::size_t length =
        own.take(each.letter, value.substr(value.size() - (text.size() - at)));
    if (length == 0 && each.letter != 'f' && each.letter != 'Z') return std::nullopt;
    text.replace(at, length, 1, placeholder);
  }
  constexpr int leap_year = 100; // For a format without a year.
  parts = {};
  parts.tm_year = leap_year;
  parts.tm_mday = 1;
  if (::strptime_l(text.c_str(), fields_.c_str(), &parts, c_locale()) != text.c_str() + text.size())
    return std::nullopt;
  // To strptime, "26" is a year of the first century.
  const int year = parts.tm_year + 1900;
  if (needs_whole_year_ && year < 1000 &&
      text.find(fmt::format("{:04}", year)) == std::string::npos)
    return std::nullopt;
  const std::optional<std::chrono::sys_days> day = day_of(parts, own);
  if (!day) return std::nullopt;

  if (own.is_afternoon && parts.tm_hour <= 12)
    parts.tm_hour = parts.tm_hour % 12 + (*own.is_afternoon ? 12 : 0);
  const std::optional<int> minutes =
      own.zone.empty() || has_any("z") ? 0 : offset_of_zone(own.zone);
  const std::chrono::seconds time(3600 * parts.tm_hour + 60 * (parts.tm_min - minutes.value_or(0)) +
                                  parts.tm_sec - parts.tm_gmtoff);
  return instant{*day + time, own.fraction, minutes ? "" : own.zone};
}

} // namespace squaresort::detail
