#include "formats/order_description.hpp"

#include <algorithm>
#include <set>

#include "support/text.hpp"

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

} // namespace

std::vector<setting> line_settings(const file_job& job) {
  std::vector<setting> set;
  if (job.field_separator) set.push_back({"field-separator", {*job.field_separator}});
  if (job.numeric_sort) set.push_back({"numeric-sort"});
  if (job.general_numeric_sort) set.push_back({"general-numeric-sort"});
  if (job.ignore_leading_blanks) set.push_back({"ignore-leading-blanks"});
  if (job.ignore_case) set.push_back({"ignore-case"});
  if (job.zero_terminated) set.push_back({"zero-terminated"});
  if (job.header != 0) set.push_back({"header", std::to_string(job.header)});
  return set;
}

std::string describe_order(std::string_view format_name, const file_job& job) {
  std::string text = "--format " + std::string(format_name);
  for (const std::string& key : job.keys) text += as_flag({"key", key});
  if (job.reverse) text += " --reverse";
  if (job.stable) text += " --stable";
  if (job.unique) text += " --unique";
  for (const setting& each : line_settings(job)) text += as_flag(each);
  if (job.as_is) text += " --as-is";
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
