#include "formats/cells/cell_key.hpp"

#include "records/collation/collated_keys.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

[[noreturn]] void refuse_number(std::string_view value, std::optional<char> mark) {
  const number_readings readings(value);
  if (!readings.any())
    throw bad_cell(
        "is not a number; correct or empty the cell, or say that it stands for a missing one",
        {{"null"}});
  if (mark)
    throw bad_cell(fmt::format("is not a number with the decimal mark '{}'; correct the cell, or "
                               "say which mark the column has",
                               *mark),
                   {{"decimal"}});
  throw bad_cell(readings.shown_mark()
                     ? "has another decimal mark than other cells seem to; say which is right"
                     : "could have a decimal mark or grouped digits, and the cells before it do "
                       "not show which; say whether the decimal mark is '.' or ','",
                 {{"decimal"}});
}

[[noreturn]] void refuse_date(std::string_view value, const std::string& format, bool has_order) {
  if (!format.empty()) {
    throw bad_cell("is not a date in the format " + quote(format) +
                       (format.find('%') == std::string::npos
                            ? "; write a format with the fields of strptime, as in %m/%d/%Y"
                            : "; correct or empty the cell, give another format, or say that it "
                              "stands for a missing one"),
                   {{"date-format"}, {"null"}});
  }
  std::string choices;
  const std::vector<std::string> likely = likely_date_formats(value);
  for (const std::string& each : likely) choices += (choices.empty() ? "" : " or ") + quote(each);
  if (likely.empty())
    throw bad_cell("is not an ISO 8601 date; correct or empty the cell, give the format, or say "
                   "that it stands for a missing one",
                   {{"date-format"}, {"null"}});
  const written_date written(value);
  const bool is_readable = std::ranges::any_of(
      date_orders, [&](date_order each) { return written.read(each).has_value(); });
  const char* const cause = !is_readable
                                ? "could be a date of either century, and %y reads 00 to 68 as "
                                  "2000 to 2068; write the years in full if that is wrong"
                            : has_order ? "has its day and month in another order than other dates"
                            : likely.size() > 1 ? "could be more than one date"
                                                : "is written in another way than the first dates";
  throw bad_cell(cause + ("; give the format, as " + choices), {{"date-format"}});
}

} // namespace

cell_key::cell_key(key_options chosen, const cell_settings& given, const std::string& date_fields,
                   std::optional<date_order> order)
    : options(chosen), nulls_(given.nulls),
      format_(date_fields, given.rules == rule_set::release_0_2), order_(order) {
  if (given.decimal) mark.suggest(*given.decimal);
}

char* cell_key::put_any(char* out, std::string_view value) const {
  const bool is_text = options.is_text();
  if (is_text && nulls_.empty() && !options.nulls_first)
    return in_direction(out, put_textual(out, value));
  const std::string_view trimmed = trim_cell(value);
  if (is_named_null(value) || is_named_null(trimmed) ||
      (is_text ? options.nulls_first && value.empty() : is_missing(trimmed)))
    return put_missing(out);
  if (!is_text)
    return finish(
        out, options.type == cell_type::num ? put_numeric(out, trimmed) : put_date(out, trimmed),
        value);
  if (options.type != cell_type::collate)
    *out++ = key_byte::present; // A text may begin with any byte.
  return in_direction(out, put_textual(out, value));
}

char* cell_key::put_textual(char* out, std::string_view value) const {
  if (options.type == cell_type::text) return put_text(out, value);
  if (options.type == cell_type::collate) return put_collated_text(out, value);
  if (options.type == cell_type::natural) return put_natural_text(out, value);
  return put_folded_text(out, value);
}

char* cell_key::put_numeric(char* out, std::string_view value) const {
  std::optional<char> own = mark.settled();
  if (own == 0)
    own = value.find_first_of(".,") == std::string_view::npos
              ? '.'
              : mark.for_cell(value, points_may_group);
  std::string_view unit;
  char* const end = own ? put_number_cell(out, value, *own, &unit) : nullptr;
  if (end == nullptr) refuse_number(value, own);
  if (end > out + 1 || !unit.empty()) note_unit(unit); // Zero and infinity need none.
  return end;
}

char* cell_key::put_date(char* out, std::string_view value) const {
  std::string_view zone;
  char* const end = put_date_cell(out, value, format_, &zone, order_);
  if (end == nullptr) refuse_date(value, format_.text(), order_.has_value());
  if (end > out + 1) note_unit(zone);
  return end;
}

void cell_key::note_unit(std::string_view unit) const {
  if (unit.empty() ? has_bare_.load() : has_unit_ && unit == unit_) return;
  const std::lock_guard lock(mutex_);
  const std::string_view named = unit.empty() ? unit_ : unit;
  // An amount may leave out its currency, but 0.5 and 5% are on different scales.
  const bool needs_name = options.type == cell_type::date || named == "%";
  if (unit.empty() ? has_unit_ && needs_name
                   : (has_unit_ && unit != unit_) || (has_bare_ && needs_name)) {
    if (options.type == cell_type::date)
      throw bad_cell("is in another time zone than other cells, and the offset of " + quote(named) +
                         " is unknown; write offsets, and read them with %z",
                     {{"date-format"}});
    throw bad_cell("has another unit than other cells, which have " +
                   (has_unit_ ? quote(unit_) : "none") + "; convert them to one");
  }
  if (!unit.empty() && !has_unit_) unit_ = unit;
  (unit.empty() ? has_bare_ : has_unit_) = true;
}

std::string cell_key::learnt() const {
  return std::string{mark.learnt(), has_bare_ ? '+' : '-'} + (has_unit_ ? unit_ : "");
}

void cell_key::learn(std::string_view others) {
  if (others.size() < 2) return;
  if (!mark.learn(others[0]))
    throw bad_cell("has numbers with each of the decimal marks '.' and ','; say which is right",
                   {{"decimal"}});
  if (others[1] == '+') note_unit("");
  if (others.size() > 2) note_unit(others.substr(2));
}

std::vector<std::string> date_format_of_each(const std::vector<key_options>& keys,
                                             const cell_settings& given) {
  const std::vector<std::string>& formats = given.date_formats;
  const auto num_dates =
      static_cast<std::size_t>(std::ranges::count(keys, cell_type::date, &key_options::type));
  if (!formats.empty() && num_dates == 0 && given.rules == rule_set::current) {
    throw usage_error("a date format is given, but no key is sorted as a date; write COLUMN:date "
                      "for the key that has it",
                      {{"date-format"}, {"key"}});
  }
  if (formats.size() > 1 && formats.size() != num_dates) {
    throw usage_error(
        fmt::format("there are {} date formats for {} date keys; give one for all, or one for each",
                    formats.size(), num_dates),
        {{"date-format"}});
  }
  std::vector<std::string> of_each;
  of_each.reserve(keys.size());
  std::size_t next = 0;
  for (const key_options& each : keys)
    of_each.push_back(
        each.type != cell_type::date || formats.empty() ? "" : formats[next++ % formats.size()]);
  return of_each;
}

std::string learnt_by(const std::deque<cell_key>& keys) {
  std::string text;
  for (const cell_key& each : keys) text += each.learnt() + ' '; // No unit has a space.
  return text;
}

std::string_view teach(std::deque<cell_key>& keys, std::string_view learnt,
                       const std::function<std::string(std::size_t)>& name) {
  const std::vector<std::string_view> words = split(learnt, ' ');
  for (std::size_t index = 0; index < std::min(keys.size(), words.size()); ++index) {
    try {
      keys[index].learn(words[index]);
    } catch (const bad_cell& fault) {
      throw usage_error(name(index) + " " + fault.what(), fault.about());
    }
  }
  return learnt.substr(learnt.rfind(' ') + 1);
}

std::string excerpt(std::string_view value) {
  const std::string_view start = start_of_text(value, 60);
  return quote(start) + (start.size() < value.size() ? "..." : "");
}

} // namespace squaresort::detail
