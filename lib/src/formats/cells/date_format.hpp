#pragma once

#include "formats/cells/iso_dates.hpp"

#include <ctime>
#include <string>
#include <vector>

namespace squaresort::detail {

/// A format as for strptime in the C locale, with %f for the digits of a fraction. Thread-safe.
///
/// glibc reads some fields and then ignores them, such as weeks and the names of zones. Those are
/// read here, and strptime gets a placeholder.
class date_format {
public:
  /// Throws `usage_error` if a weekday in it would not count. With `as_glibc`, only %f is our own.
  explicit date_format(std::string given, bool as_glibc = false);
  date_format() = default;

  [[nodiscard]] std::optional<instant> parse(std::string_view value) const;
  [[nodiscard]] const std::string& text() const { return text_; }

private:
  struct own_field {
    char letter;
    std::string before; ///< The fields for strptime up to it.
  };
  struct own_values;

  [[nodiscard]] bool has_any(std::string_view letters) const {
    return letters_.find_first_of(letters) != std::string::npos;
  }
  [[nodiscard]] bool names_a_day() const { return has_any("dejDFxcs"); }
  [[nodiscard]] std::optional<std::chrono::sys_days> day_of(const std::tm& parts,
                                                            const own_values& own) const;

  std::string text_;
  std::string fields_;  ///< For strptime.
  std::string letters_; ///< Of all fields.
  std::vector<own_field> own_fields_;
  bool needs_whole_year_ = false;
};

} // namespace squaresort::detail
