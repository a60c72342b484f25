#pragma once

#include "records/keys/fields.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

namespace squaresort::detail {

class text_rules;

/// GNU sort's ordering options, for one key or for all.
struct line_modifiers {
  bool skip_start_blanks = false;
  bool skip_end_blanks = false;
  bool fold_case = false;
  bool numeric = false;
  bool general_numeric = false;
  bool reverse = false;
  bool human_numeric = false;
  bool month = false;
  bool version = false;
  bool random = false;     ///< It beats `version`.
  bool dictionary = false; ///< It beats `printable`.
  bool printable = false;

  [[nodiscard]] bool is_number() const { return numeric || general_numeric || human_numeric; }
  /// Whether the key is compared as it stands, by the locale's collation.
  [[nodiscard]] bool is_text() const { return !(is_number() || month || version || random); }
  [[nodiscard]] bool filters() const { return fold_case || dictionary || printable; }

  bool operator==(const line_modifiers&) const = default;
};

/// A key as `sort -k` defines it. The default is the whole line.
struct line_key {
  static constexpr std::size_t to_line_end = SIZE_MAX;

  std::size_t start_field = 0;         ///< From 0.
  std::size_t start_char = 0;          ///< From 0.
  std::size_t end_field = to_line_end; ///< From 0.
  std::size_t end_char = 0;            ///< From 1; 0 is the end of the field.
  line_modifiers modifiers{};
  const byte_set* blanks = nullptr; ///< The locale's, if it has others than C.

  /// The key's text in `line`, which has no terminator. Without a separator, each field starts
  /// with the blanks before it.
  [[nodiscard]] std::string_view find_in(std::string_view line,
                                         std::optional<char> separator) const {
    return is_whole_line() ? line : search(line, separator);
  }
  [[nodiscard]] bool is_whole_line() const {
    return start_field == 0 && start_char == 0 && end_field == to_line_end &&
           !modifiers.skip_start_blanks;
  }

private:
  [[nodiscard]] std::string_view search(std::string_view line, std::optional<char> separator) const;
};

/// An order of text lines. The default is that of their bytes.
struct line_options {
  std::vector<line_key> keys{};
  std::optional<char> separator{};
  char terminator = '\n';
  /// Lines with equal keys are ordered as wholes. Off with `-s` and `-u`, if there is a key.
  bool last_resort = true;
  bool reverse = false; ///< Of the last resort.
  /// `-V` and `-h` are those of GNU sort 9.1, as in the keys that checkpoints of 0.2.0 hold.
  bool has_old_rules = false;
  std::shared_ptr<const text_rules> rules{}; ///< Null for those of the C locale.
};

/// Reads F[.C][OPTS][,F[.C][OPTS]]. Throws `usage_error`.
line_key parse_line_key(std::string_view text);

} // namespace squaresort::detail
