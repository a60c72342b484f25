#include "sqsort/locale_check.hpp"

#include <langinfo.h>

#include <algorithm>
#include <cctype>
#include <clocale>
#include <memory>

namespace squaresort::gnu {
namespace {

bool has_any(std::string_view letters, std::string_view wanted) {
  return letters.find_first_of(wanted) != std::string_view::npos;
}

/// For each key, the letters of its modifiers or else of the job's.
std::vector<std::string> letters_of_keys(const file_job& job) {
  std::string usual;
  for (const auto& [is_set, letter] : {std::pair(job.ignore_leading_blanks, 'b'),
                                       {job.dictionary_order, 'd'},
                                       {job.ignore_case, 'f'},
                                       {job.general_numeric_sort, 'g'},
                                       {job.human_numeric_sort, 'h'},
                                       {job.ignore_nonprinting, 'i'},
                                       {job.month_sort, 'M'},
                                       {job.numeric_sort, 'n'},
                                       {job.random_sort, 'R'},
                                       {job.version_sort, 'V'}}) {
    if (is_set) usual += letter;
  }
  std::vector<std::string> each = job.keys;
  if (each.empty()) each.emplace_back();
  for (std::string& key : each) {
    if (!has_any(key, "bdfghiMnRrV")) key = usual;
  }
  return each;
}

class locale_rules {
public:
  explicit locale_rules(locale_t chosen) : chosen_(chosen) {}

  [[nodiscard]] std::string_view collation() const { return item(_NL_LOCALE_NAME(LC_COLLATE)); }
  [[nodiscard]] bool is_c() const { return collation() == "C" || collation() == "POSIX"; }
  [[nodiscard]] bool collates_by_bytes() const { return is_c() || collation().starts_with("C."); }

  /// Whether a key with these modifiers is read in another way.
  [[nodiscard]] bool changes(std::string_view letters, bool has_random_source) const {
    if (has_any(letters, "ngh") && item(RADIXCHAR) != ".") return true;
    if (has_any(letters, "nh") && item(THOUSEP).size() == 1) return true;
    if (has_any(letters, "M") && !has_english_months()) return true;
    // GNU sort hashes a key's collated form. Without a source, one shuffle is as good as another.
    if (has_any(letters, "R") && has_random_source && !is_c()) return true;
    if (!has_any(letters, "nghMRV") && !collates_by_bytes()) return true;
    for (int byte = 0; byte < 256; ++byte) {
      if (changes_byte(letters, byte)) return true;
    }
    return false;
  }

private:
  [[nodiscard]] std::string_view item(nl_item name) const { return ::nl_langinfo_l(name, chosen_); }

  [[nodiscard]] bool has_english_months() const {
    std::string names;
    for (int month = 0; month < 12; ++month) names += item(ABMON_1 + month);
    std::ranges::transform(names, names.begin(), [](unsigned char c) { return std::toupper(c); });
    return names == "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
  }

  /// The process itself stays in the C locale.
  [[nodiscard]] bool changes_byte(std::string_view letters, int byte) const {
    const auto differ = [](int a, int b) { return (a != 0) != (b != 0); };
    return differ(::isblank_l(byte, chosen_), std::isblank(byte)) ||
           (has_any(letters, "fM") && ::toupper_l(byte, chosen_) != std::toupper(byte)) ||
           (has_any(letters, "d") && differ(::isalnum_l(byte, chosen_), std::isalnum(byte))) ||
           (has_any(letters, "i") && differ(::isprint_l(byte, chosen_), std::isprint(byte)));
  }

  locale_t chosen_;
};

} // namespace

void require_plain_locale(const file_job& job) {
  const std::unique_ptr<std::remove_pointer_t<locale_t>, void (*)(locale_t)> chosen(
      ::newlocale(LC_ALL_MASK, "", nullptr), ::freelocale);
  if (!chosen) return; // If any part is not installed, GNU sort stays in the C locale too.
  const locale_rules rules(chosen.get());
  const auto changes = [&](const std::string& letters) {
    return rules.changes(letters, !job.random_source.empty());
  };
  const bool has_last_resort = !job.stable && !job.unique;
  if ((has_last_resort && !rules.collates_by_bytes()) ||
      std::ranges::any_of(letters_of_keys(job), changes)) {
    throw usage_error(
        "under this locale GNU sort would give another order, and sqsort has only that "
        "of the C locale; set LC_ALL=C, also for join, comm and uniq");
  }
}

} // namespace squaresort::gnu
