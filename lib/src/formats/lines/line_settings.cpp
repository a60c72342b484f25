#include "formats/lines/line_settings.hpp"

#include "records/keys/text_rules.hpp"

#include <algorithm>

namespace squaresort::detail {
namespace {

void refuse_clashes(const line_modifiers& how) {
  std::vector<setting> named;
  const auto note = [&](bool is_set, const char* name) {
    if (is_set) named.push_back({name});
  };
  note(how.numeric, "numeric-sort");
  note(how.general_numeric, "general-numeric-sort");
  note(how.human_numeric, "human-numeric-sort");
  note(how.month, "month-sort");
  if (named.empty()) return;
  // These four go together, but with none of the others.
  note(how.version, "version-sort");
  note(how.random, "random-sort");
  note(how.dictionary, "dictionary-order");
  note(how.printable, "ignore-nonprinting");
  if (named.size() > 1)
    throw usage_error("a key is given orders that are incompatible; leave only one", named);
}

} // namespace

line_modifiers modifiers_of(const file_job& job) {
  return {.skip_start_blanks = job.ignore_leading_blanks,
          .skip_end_blanks = job.ignore_leading_blanks,
          .fold_case = job.ignore_case,
          .numeric = job.numeric_sort,
          .general_numeric = job.general_numeric_sort,
          .reverse = job.reverse,
          .human_numeric = job.human_numeric_sort,
          .month = job.month_sort,
          .version = job.version_sort,
          .random = job.random_sort,
          .dictionary = job.dictionary_order,
          .printable = job.ignore_nonprinting};
}

line_options line_options_of(const file_job& job, rule_set rules) {
  const auto ties = job.groups_by_locale || rules < rule_set::current ? collation::ties::equal
                                                                      : collation::ties::by_bytes;
  const line_modifiers defaults = modifiers_of(job);
  line_options lines{.separator = job.field_separator,
                     .terminator = job.zero_terminated ? '\0' : '\n',
                     .reverse = job.reverse,
                     .has_old_rules = rules == rule_set::release_0_2,
                     .rules = std::make_shared<text_rules>(named_locale(job.locale), ties)};
  std::ranges::transform(job.keys, std::back_inserter(lines.keys), parse_line_key);
  if (lines.keys.empty() && defaults != line_modifiers{.reverse = job.reverse})
    lines.keys.emplace_back();
  for (line_key& key : lines.keys) {
    if (key.modifiers == line_modifiers{}) key.modifiers = defaults;
    refuse_clashes(key.modifiers);
    if (!lines.rules->has_plain_blanks) key.blanks = &lines.rules->blanks;
  }
  lines.last_resort = lines.keys.empty() || !(job.stable || job.unique);
  return lines;
}

} // namespace squaresort::detail
