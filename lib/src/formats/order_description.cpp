#include "formats/order_description.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <set>

namespace squaresort::detail {
namespace {

constexpr unsigned for_lines = static_cast<unsigned>(format_family::lines);
constexpr unsigned for_tables = static_cast<unsigned>(format_family::tables);
constexpr unsigned for_cells = for_tables | static_cast<unsigned>(format_family::documents);

/// Those of the job's settings that are set and apply only to text, each with its families.
std::vector<std::pair<setting, unsigned>> text_settings(const file_job& job) {
  std::vector<std::pair<setting, unsigned>> set;
  const auto add = [&](bool is_set, unsigned families, const char* name, std::string value = {}) {
    if (is_set) set.emplace_back(setting{name, std::move(value)}, families);
  };
  add(job.field_separator.has_value(), for_lines | for_tables, "field-separator",
      {job.field_separator.value_or(0)});
  add(job.numeric_sort, for_lines, "numeric-sort");
  add(job.general_numeric_sort, for_lines, "general-numeric-sort");
  add(job.ignore_leading_blanks, for_lines, "ignore-leading-blanks");
  add(job.ignore_case, for_lines, "ignore-case");
  add(job.zero_terminated, for_lines, "zero-terminated");
  add(job.header != 0, for_lines | for_tables, "header", std::to_string(job.header));
  add(!job.header_prefix.empty(), for_lines | for_tables, "header-prefix", job.header_prefix);
  add(job.no_header, for_tables, "no-header");
  add(job.decimal.has_value(), for_cells, "decimal", {job.decimal.value_or(0)});
  add(!job.date_format.empty(), for_cells, "date-format", job.date_format);
  for (const std::string& each : job.date_formats) add(true, for_cells, "date-format", each);
  for (const std::string& each : job.null) add(true, for_cells, "null", each);
  add(!job.quote.empty(), for_tables, "quote", job.quote);
  add(job.escape.has_value(), for_tables, "escape", {job.escape.value_or(0)});
  add(job.separated_by_blanks, for_lines | for_tables, "field-separator", "blanks");
  add(job.version_sort, for_lines, "version-sort");
  add(job.human_numeric_sort, for_lines, "human-numeric-sort");
  add(job.month_sort, for_lines, "month-sort");
  add(job.dictionary_order, for_lines, "dictionary-order");
  add(job.ignore_nonprinting, for_lines, "ignore-nonprinting");
  add(job.random_sort, for_lines, "random-sort");
  add(!job.locale.empty(), for_lines | for_cells, "locale", job.locale);
  return set;
}

} // namespace

void refuse_other_settings(const file_job& job, format_family own) {
  const auto refuse_with_shuffle = [&](bool is_set, const std::string& name) {
    if (job.shuffle && is_set)
      throw usage_error("a shuffle has no keys and no order; leave one out", {{"shuffle"}, {name}});
  };
  refuse_with_shuffle(!job.keys.empty(), "key");
  refuse_with_shuffle(job.reverse, "reverse");
  refuse_with_shuffle(job.group > 0, "group");
  refuse_with_shuffle(job.count, "count");
  refuse_with_shuffle(job.unique, "unique");
  for (const auto& [given, families] : text_settings(job)) {
    refuse_with_shuffle((families == for_lines && given.name != "zero-terminated") ||
                            given.name == "locale",
                        given.name);
    if ((families & static_cast<unsigned>(own)) != 0) continue;
    const char* const where = families == for_lines                  ? "lines"
                              : families == for_tables               ? "csv and tsv"
                              : families == for_cells                ? "csv, tsv, jsonl and parquet"
                              : families == (for_lines | for_tables) ? "lines, csv and tsv"
                                                                     : "text";
    const std::string refusal = "the setting " + quote(given.name) + " applies only to " + where;
    if (own == format_family::tables)
      throw usage_error(refusal + "; give a column's key a type, as in amount:num or name:nocase",
                        {{given.name}, {"key"}});
    throw usage_error(refusal,
                      {{given.name}, {"format", (families & for_lines) == 0 ? "csv" : "lines"}});
  }
}

std::vector<setting> describe_order(const file_job& job, std::string_view format_name,
                                    std::vector<setting> of_format) {
  std::vector<setting> all = std::move(of_format);
  const auto add = [&](bool is_set, std::string name, std::string value = {}) {
    if (is_set) all.push_back({std::move(name), std::move(value)});
  };
  add(!format_name.empty(), "format", std::string(format_name));
  for (const std::string& key : job.keys) add(true, "key", quote(key));
  add(job.reverse, "reverse");
  add(job.stable, "stable");
  add(job.unique, "unique");
  for (const auto& [given, families] : text_settings(job))
    add(true, given.name, given.value.empty() ? "" : quote(given.value));
  add(job.limit.has_value(), "limit", std::to_string(job.limit.value_or(0)));
  add(job.group > 0, "group", std::to_string(job.group));
  add(job.count, "count");
  add(job.shuffle, "shuffle");
  add(job.part_size > 0, "part-size", std::to_string(job.part_size));
  add(job.as_is, "as-is");
  add(to_lower(job.input_compression) != "auto", "input-compression",
      quote(to_lower(job.input_compression)));
  // The level may change, since each member stands alone.
  std::set<std::string_view> of_outputs;
  for (const std::string& path : job.outputs) {
    if (const codec* const kind = compression(job).of_output(path).kind)
      of_outputs.insert(kind->name);
  }
  for (const std::string_view name : of_outputs) add(true, "output-compression", quote(name));
  return in_normal_order(std::move(all));
}

std::string take_collation(std::vector<setting>& settings) {
  const auto found = std::ranges::find(settings, "collation", &setting::name);
  if (found == settings.end()) return {};
  std::string fingerprint = std::move(found->value);
  settings.erase(found);
  return fingerprint;
}

std::vector<setting> in_normal_order(std::vector<setting> settings) {
  std::ranges::stable_sort(settings, {}, &setting::name);
  return settings;
}

} // namespace squaresort::detail
