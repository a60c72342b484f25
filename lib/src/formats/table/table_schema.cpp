#include "formats/table/table_schema.hpp"

#include "formats/cells/key_survey.hpp"
#include "formats/table/header_check.hpp"
#include "formats/text/input_survey.hpp"
#include "support/text.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

std::vector<column_key> find_columns(const table_settings& job, const key_requests& requests,
                                     const table_start& start, const table_sample& rows,
                                     const input_file& input) {
  // Without a whole first row, there is a fault that the converter will name.
  const std::size_t num_columns =
      start.rules.num_columns == 0 ? max_columns : start.rules.num_columns;
  if (start.names_are_doubtful && requests.need_names(num_columns)) {
    throw usage_error(fmt::format("the rows of {} have one cell more than its header, so {} could "
                                  "be either of two columns; give the column's number",
                                  input.name(), quote(requests.first_name(num_columns))),
                      {{"key"}});
  }
  if (!job.no_header && requests.need_names(num_columns) &&
      !requests.are_among(start.names, num_columns))
    refuse_later_names(start, rows, requests, input);
  return requests.resolve(start.names, num_columns, input.name());
}

/// Gives `visit(key, value)` the cells of the keys that are `wanted`.
template <class Visit>
row_viewer viewer_of(const std::vector<std::size_t>& columns, std::vector<std::size_t> wanted,
                     const dialect& rules, Visit visit) {
  std::vector<std::size_t> own_columns(wanted.size());
  std::ranges::transform(wanted, own_columns.begin(),
                         [&](std::size_t key) { return columns[key]; });
  return [picker = cell_picker(own_columns), wanted = std::move(wanted), rules,
          visit](std::string_view text, bool ends_file) {
    std::vector<table_cell> cells(wanted.size());
    std::string room;
    std::size_t num_bytes = 0;
    const bool is_sound =
        table_sample{text, ends_file}.for_each_row(rules, [&](std::string_view row) {
          row_scanner scanner(row, rules);
          picker.pick(scanner, cells);
          for (std::size_t index = 0; index < cells.size(); ++index)
            visit(wanted[index], cells[index].unquoted(rules).value(rules, room));
          num_bytes += row.size();
          return true;
        });
    return is_sound ? std::optional(num_bytes) : std::nullopt;
  };
}

template <class Test> std::vector<std::size_t> keys_where(std::size_t num_keys, Test test) {
  std::vector<std::size_t> found;
  for (std::size_t key = 0; key < num_keys; ++key) {
    if (test(key)) found.push_back(key);
  }
  return found;
}

/// Other columns can mislead, as one of days like 03.04 does. So their mark counts only if it is
/// the one that goes with the separator.
void consult_other_columns(key_survey& survey, const table_sample& rows, const dialect& rules,
                           rule_set version) {
  bool has_points = false;
  bool has_commas = false;
  for (const value_census& each : census_of_columns(rows, rules)) {
    has_points = has_points || (each.has_only_numbers() && each.decimal_points > 0);
    has_commas = has_commas || (each.has_only_numbers() && each.decimal_commas > 0);
  }
  if (has_points == has_commas) return;
  survey.points_may_group = survey.points_may_group || has_commas;
  if (rules.separator == (has_points ? ',' : ';') || version < rule_set::current)
    survey.usual_mark = has_points ? '.' : ',';
}

void refuse_other_charset(const std::string& charset, const table_sample& rows,
                          const input_file& input) {
  const std::string_view lines = rows.text.substr(0, rows.text.find_last_of("\r\n"));
  if (charset.empty() || charset == "UTF-8" || is_ascii(lines) || !is_utf8(lines)) return;
  throw usage_error(
      fmt::format("the text of {} is Unicode, but the locale reads {}, so accented "
                  "letters would be out of order; name a locale with the file's encoding",
                  input.name(), charset),
      {{"locale"}});
}

} // namespace

void table_schema::find_keys(const table_settings& job, const key_requests& requests,
                             const table_start& start, byte_reader& text, const opener& open_other,
                             const reading& how) {
  const table_sample rows = peek_rows(text, how.stop);
  std::vector<key_options> options;
  for (column_key& key : find_columns(job, requests, start, rows, text.origin())) {
    key.descending = key.descending != job.order.reverse;
    columns.push_back(key.column);
    options.push_back(key);
  }
  if (job.checks_rows()) refuse_other_charset(order->charset(), rows, text.origin());
  collates_utf8 = job.checks_rows() && order->charset() == "UTF-8";
  infers_types = job.cells.rules == rule_set::current;

  key_survey survey(options, job.cells, true);
  survey.points_may_group = start.rules.separator == ';';
  const std::vector<std::size_t> open =
      keys_where(options.size(), [&](std::size_t key) { return survey.is_open(key); });
  const auto viewer = [&](const dialect& rules) {
    return viewer_of(columns, open, rules,
                     [&](std::size_t key, std::string_view value) { survey.add(key, value); });
  };
  const auto first_viewer = [&](std::string_view first_rows, bool ends_file) {
    const std::optional<std::size_t> num_bytes = viewer(start.rules)(first_rows, ends_file);
    if (survey.lacks_a_mark())
      consult_other_columns(survey, {first_rows, ends_file}, start.rules, job.cells.rules);
    return num_bytes;
  };
  const input_survey inputs{
      [&](byte_reader& other) { return viewer(open_other(other)); },
      [&](bool has_seen_little) { return survey.wants_more(has_seen_little); }};
  const bool has_seen_all = open.empty() || inputs.run(text, first_viewer, how);
  keys = survey.make_keys();
  has_unproven_types = !has_seen_all && std::ranges::any_of(keys, [](const cell_key& key) {
    return !key.options.states_type && !key.options.is_text();
  });
}

void table_schema::note_marks(const table_sample& rows, const dialect& rules) {
  const std::vector<std::size_t> open = keys_where(keys.size(), [this](std::size_t key) {
    return keys[key].options.type == cell_type::num && keys[key].mark.settled() == 0;
  });
  if (open.empty()) return;
  std::vector<value_census> seen(keys.size());
  viewer_of(columns, open, rules, [&](std::size_t key, std::string_view value) {
    value = trim_cell(value);
    if (!is_missing(value)) seen[key].add(value);
  })(rows.text, rows.is_whole);
  for (const std::size_t key : open) {
    if (const std::optional<char> mark = seen[key].shown_mark()) keys[key].mark.suggest(*mark);
  }
}

setting table_schema::retyped(std::size_t key, std::string_view type) const {
  const std::string_view name = trim(names[columns[key]]);
  const bool is_usable = !std::ranges::all_of(name, is_digit) && name.size() <= 60 && is_utf8(name);
  return {"key", shell_word(fmt::format(
                     "{}:{}{}{}", is_usable ? std::string(name) : std::to_string(columns[key] + 1),
                     type, keys[key].options.descending != all_descending ? ":desc" : "",
                     keys[key].options.nulls_first ? ":nullsfirst" : ""))};
}

} // namespace squaresort::detail
