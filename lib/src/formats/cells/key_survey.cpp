#include "formats/cells/key_survey.hpp"

namespace squaresort::detail {

key_survey::key_survey(std::vector<key_options> keys, const cell_settings& given, bool infers_types)
    : keys_(std::move(keys)), given_(given), infers_types_(infers_types), values_(keys_.size()),
      format_fits_(keys_.size() * given.date_formats.size()) {
  if (given.rules == rule_set::current)
    formats_ = std::vector<date_format>(given.date_formats.begin(), given.date_formats.end());
}

bool key_survey::lacks_type(std::size_t key) const {
  return !keys_[key].states_type && given_.rules == rule_set::current &&
         (infers_types_ || !formats_.empty());
}

bool key_survey::is_open(std::size_t key) const {
  return lacks_type(key) || (keys_[key].type == cell_type::date && given_.date_formats.empty()) ||
         (keys_[key].type == cell_type::num && !given_.decimal && infers_types_);
}

void key_survey::add(std::size_t key, std::string_view value) {
  const std::string_view trimmed = trim_cell(value);
  const auto is_named = [&](const std::string& null) { return null == value || null == trimmed; };
  if (is_missing(trimmed) || std::ranges::any_of(given_.nulls, is_named)) return;
  values_[key].add(trimmed);
  for (std::size_t format = 0; format < formats_.size(); ++format)
    format_fits_[key * formats_.size() + format] += is_date_in(trimmed, formats_[format]) ? 1 : 0;
}

cell_type key_survey::type_of(std::size_t key) const {
  const value_census& seen = values_[key];
  if (!lacks_type(key) || !infers_types_ || seen.is_mostly_text()) return keys_[key].type;
  if (seen.has_only_numbers()) return cell_type::num;
  return seen.dates > seen.numbers ? cell_type::date : cell_type::num;
}

bool key_survey::wants_more(bool has_seen_little) const {
  for (std::size_t key = 0; key < keys_.size() && given_.rules == rule_set::current; ++key) {
    if (!is_open(key)) continue;
    const value_census& seen = values_[key];
    const cell_type type = type_of(key);
    if (given_.surveys_all_rows || (has_seen_little && lacks_type(key)) ||
        (seen.values == 0 && type != cell_type::num))
      return true;
    const bool has_unclear_mark =
        seen.has_unclear_comma || (seen.has_unclear_point && points_may_group);
    if (type == cell_type::num && has_unclear_mark && !given_.decimal && !seen.shown_mark() &&
        !usual_mark)
      return true;
    if (type == cell_type::date && seen.needs_order && !seen.shown_order() && formats_.empty())
      return true;
  }
  return false;
}

bool key_survey::lacks_a_mark() const {
  for (std::size_t key = 0; key < keys_.size() && !given_.decimal; ++key) {
    if ((type_of(key) == cell_type::num || (lacks_type(key) && values_[key].values == 0)) &&
        !values_[key].shown_mark())
      return true;
  }
  return false;
}

std::vector<key_options> key_survey::typed_keys() const {
  std::vector<key_options> typed = keys_;
  std::vector<std::size_t> untyped;
  std::size_t num_dates = 0;
  for (std::size_t key = 0; key < typed.size(); ++key) {
    typed[key].type = type_of(key);
    if (lacks_type(key) && !formats_.empty()) {
      untyped.push_back(key);
      const value_census& seen = values_[key];
      const std::uint64_t fits = format_fits_[key * formats_.size() + num_dates % formats_.size()];
      if (seen.values > 0 &&
          (seen.has_only_numbers() ? fits == seen.values : 2 * fits > seen.values))
        typed[key].type = cell_type::date;
    }
    num_dates += typed[key].type == cell_type::date ? 1 : 0;
  }
  // A format is meant for some key. Its values are then refused with their lines.
  for (const std::size_t key : untyped) {
    if (num_dates < formats_.size() && typed[key].type != cell_type::date &&
        (untyped.size() == 1 || values_[key].values == 0)) {
      typed[key].type = cell_type::date;
      ++num_dates;
    }
  }
  return typed;
}

std::deque<cell_key> key_survey::make_keys() const {
  const std::vector<key_options> typed = typed_keys();
  std::deque<cell_key> made;
  for (const std::string& format : date_format_of_each(typed, given_)) {
    const value_census& seen = values_[made.size()];
    cell_key& key = made.emplace_back(typed[made.size()], given_, format, seen.shown_order());
    key.points_may_group = points_may_group;
    const std::optional<char> mark =
        seen.shown_mark() && infers_types_ ? seen.shown_mark() : usual_mark;
    if (mark && key.options.type == cell_type::num) key.mark.suggest(*mark);
  }
  return made;
}

} // namespace squaresort::detail
