#include "sqsort/debug_notes.hpp"

#include "formats/lines/key_marks.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::gnu {
namespace {

using detail::line_key;
using detail::line_modifiers;

/// In the order of the alphabet, as the options that would give them.
std::string letters_of(const line_modifiers& how) {
  std::string letters;
  for (const auto& [is_set, letter] : {std::pair(how.skip_start_blanks || how.skip_end_blanks, 'b'),
                                       {how.dictionary, 'd'},
                                       {how.fold_case, 'f'},
                                       {how.general_numeric, 'g'},
                                       {how.human_numeric, 'h'},
                                       {how.printable && !how.dictionary, 'i'},
                                       {how.month, 'M'},
                                       {how.numeric, 'n'},
                                       {how.random, 'R'},
                                       {how.reverse, 'r'},
                                       {how.version, 'V'}}) {
    if (is_set) letters += letter;
  }
  return letters;
}

class key_review {
public:
  key_review(const command& given, const detail::line_options& options)
      : given_(given), options_(options), rules_(*options.rules) {}

  std::vector<std::string> run(bool has_locale) {
    if (!has_locale) note("failed to set locale");
    if (rules_.has_own_collation)
      note("text ordering performed using {} sorting rules",
           quoted(rules_.order->locale.name_of(LC_COLLATE)));
    else note("text ordering performed using simple byte comparison");
    for (std::size_t index = 0; index < given_.job.keys.size(); ++index) review_key(index);
    review_numbers();
    review_options();
    return notes_;
  }

private:
  template <class... Values> void note(fmt::format_string<Values...> form, Values&&... values) {
    notes_.push_back(fmt::format(form, std::forward<Values>(values)...));
  }

  [[nodiscard]] std::string quoted(std::string_view text) const {
    const bool is_utf8 = std::string_view(rules_.order->locale.item(CODESET)) == "UTF-8";
    return (is_utf8 ? "\u2018" : "'") + std::string(text) + (is_utf8 ? "\u2019" : "'");
  }

  static bool spans_fields(const line_key& key) { return key.end_field > key.start_field; }

  void review_key(std::size_t index) {
    const line_key& key = options_.keys[index];
    const line_modifiers& how = key.modifiers;
    if (std::ranges::count(given_.old_keys, index) > 0) {
      const bool ends = key.end_field != line_key::to_line_end;
      note("obsolescent key {} used; consider {} instead",
           quoted(fmt::format("+{}", key.start_field) +
                  (ends ? fmt::format(" -{}", key.end_field + 1) : "")),
           quoted(fmt::format("-k {}", key.start_field + 1) +
                  (ends ? fmt::format(",{}", key.end_field + 1) : "")));
    }
    const bool counts_from_line_start = key.end_field == 0 && key.end_char != 0;
    const bool sees_blanks =
        (!how.skip_start_blanks && (key.start_char != 0 || !(how.is_number() || how.month))) ||
        (!how.skip_end_blanks && key.end_char != 0);
    if (key.end_field < key.start_field)
      note("key {} has zero width and will be ignored", index + 1);
    else if (!options_.separator && !counts_from_line_start && sees_blanks)
      note("leading blanks are significant in key {}; consider also specifying 'b'", index + 1);
    if (how.is_number() && spans_fields(key)) {
      note("key {} is numeric and spans multiple fields", index + 1);
      (how.general_numeric ? general_spans_ : decimal_spans_) = true;
    }
  }

  void review_numbers() {
    const auto takes = [this](char mark, const char* role) {
      note("field separator {} is treated as a {} in numbers", quoted({&mark, 1}), role);
    };
    const auto separates = [this](char mark) {
      return options_.separator ? mark == *options_.separator : rules_.is_blank(mark);
    };
    const bool spans = decimal_spans_ || general_spans_;
    const bool joins_groups =
        decimal_spans_ && rules_.thousands_separator && separates(*rules_.thousands_separator);
    const bool joins_fraction = spans && separates(rules_.decimal_point);
    if (joins_groups) takes(*rules_.thousands_separator, "group separator");
    if (joins_fraction) takes(rules_.decimal_point, "decimal point");
    else if (spans && options_.separator == '-') takes('-', "minus sign");
    else if (general_spans_ && options_.separator == '+') takes('+', "plus sign");

    if (!joins_groups && !joins_fraction &&
        std::ranges::any_of(options_.keys, &line_modifiers::is_number, &line_key::modifiers))
      note("numbers use {} as a decimal point in this locale", quoted({&rules_.decimal_point, 1}));
    const auto is_decimal = [](const line_key& key) {
      return key.modifiers.numeric || key.modifiers.human_numeric;
    };
    if (rules_.ignores_thousands_separator && std::ranges::any_of(options_.keys, is_decimal))
      note("the multi-byte number group separator in this locale is not supported");
  }

  void review_options() {
    if (options_.keys.empty()) return;
    const line_modifiers usual = detail::modifiers_of(given_.job);
    std::string unused = letters_of(usual);
    bool reaches_start = false;
    bool reaches_end = false;
    for (const line_key& key : options_.keys) {
      reaches_start = reaches_start || key.modifiers.skip_start_blanks;
      reaches_end = reaches_end || key.modifiers.skip_end_blanks;
      for (const char letter : letters_of(key.modifiers)) {
        if (letter != 'b' || (reaches_start && reaches_end)) std::erase(unused, letter);
      }
    }
    const bool only_reverses_wholes = options_.last_resort && std::erase(unused, 'r') > 0;
    if (unused.size() == 1) note("option '-{}' is ignored", unused);
    if (unused.size() > 1) note("options '-{}' are ignored", unused);
    if (only_reverses_wholes) note("option '-r' only applies to last-resort comparison");
  }

  const command& given_;
  const detail::line_options& options_;
  const detail::text_rules& rules_;
  bool decimal_spans_ = false;
  bool general_spans_ = false;
  std::vector<std::string> notes_;
};

} // namespace

std::vector<std::string> debug_notes(const command& given, const detail::line_options& options,
                                     bool has_locale) {
  return key_review(given, options).run(has_locale);
}

} // namespace squaresort::gnu
