#include "formats/order_description.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <set>

namespace squaresort::detail {
namespace {

std::string as_flag(const setting& given) {
  return " --" + given.name + (given.value.empty() ? "" : " " + quote(given.value));
}

std::vector<std::string> flags_in(std::string_view text) {
  std::vector<std::string> flags;
  for (; !text.empty(); text.remove_prefix(std::min(flags.back().size() + 1, text.size())))
    flags.emplace_back(text.substr(0, text.find(" --")));
  return flags;
}

/// The keys in their order, and the other flags as a set.
std::pair<std::vector<std::string>, std::set<std::string>> normal_form(std::string_view text) {
  std::vector<std::string> keys;
  std::set<std::string> others;
  for (std::string& flag : flags_in(text)) {
    if (flag == "--sort 'numeric'") flag = "--numeric-sort";
    if (flag == "--sort 'general-numeric'") flag = "--general-numeric-sort";
    if (flag == R"(--field-separator '\0')") flag = R"(--field-separator '\x00')";
    while (flag.starts_with("--header '0")) flag.erase(flag.find('0'), 1);
    if (flag.starts_with("--key ")) keys.push_back(flag);
    else if (flag != "--header ''") others.insert(flag);
  }
  return {keys, others};
}

constexpr unsigned for_lines = static_cast<unsigned>(format_family::lines);
constexpr unsigned for_tables = static_cast<unsigned>(format_family::tables);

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
  add(job.decimal.has_value(), for_tables, "decimal", {job.decimal.value_or(0)});
  add(!job.date_format.empty(), for_tables, "date-format", job.date_format);
  add(job.version_sort, for_lines, "version-sort");
  add(job.human_numeric_sort, for_lines, "human-numeric-sort");
  add(job.month_sort, for_lines, "month-sort");
  add(job.dictionary_order, for_lines, "dictionary-order");
  add(job.ignore_nonprinting, for_lines, "ignore-nonprinting");
  add(job.random_sort, for_lines, "random-sort");
  add(!job.locale.empty(), for_lines | for_tables, "locale", job.locale);
  return set;
}

} // namespace

void refuse_other_settings(const file_job& job, format_family own) {
  for (const auto& [given, families] : text_settings(job)) {
    if ((families & static_cast<unsigned>(own)) != 0) continue;
    const char* const where = families == for_lines    ? "lines"
                              : families == for_tables ? "csv and tsv"
                                                       : "lines, csv and tsv";
    const std::string refusal = "the setting " + quote(given.name) + " applies only to " + where;
    if (own == format_family::tables)
      throw usage_error(refusal + "; give a column's key a type, as in amount:num or name:nocase",
                        {{given.name}, {"key"}});
    throw usage_error(refusal,
                      {{given.name}, {"format", families == for_tables ? "csv" : "lines"}});
  }
}

std::string describe_order(std::string_view format_name, const file_job& job,
                           const compression& codecs) {
  std::string text = "--format " + std::string(format_name);
  for (const std::string& key : job.keys) text += as_flag({"key", key});
  if (job.reverse) text += " --reverse";
  if (job.stable) text += " --stable";
  if (job.unique) text += " --unique";
  for (const auto& each : text_settings(job)) text += as_flag(each.first);
  if (job.limit) text += " --limit " + std::to_string(*job.limit);
  if (job.as_is) text += " --as-is";
  if (to_lower(job.input_compression) != "auto")
    text += as_flag({"input-compression", to_lower(job.input_compression)});
  // The level may change, since each member stands alone.
  std::set<std::string> of_outputs;
  for (const std::string& path : job.outputs) {
    if (const codec* const kind = codecs.of_output(path).kind) of_outputs.emplace(kind->name);
  }
  for (const std::string& name : of_outputs) text += as_flag({"output-compression", name});
  return text;
}

std::vector<setting> settings_in(std::string_view description) {
  std::vector<setting> named;
  for (const std::string& flag : flags_in(description)) {
    const std::size_t space = std::min(flag.find(' '), flag.size());
    named.push_back({flag.substr(0, space).erase(0, 2), flag.substr(space).erase(0, 1)});
  }
  return named;
}

bool same_order(std::string_view description, std::string_view other) {
  return normal_form(description) == normal_form(other);
}

} // namespace squaresort::detail
