#pragma once

#include "formats/cells/sole_choice.hpp"

#include <optional>
#include <string_view>

namespace squaresort::detail {

/// Without outer spaces, also no-break ones.
std::string_view trim_cell(std::string_view value);

/// Whether a trimmed cell is empty, or NA or the like.
bool is_missing(std::string_view value);

/// Writes the key (key_bytes.hpp) of a trimmed cell, with '.' or ',' as the decimal mark and the
/// other for grouping. Null if it is no number. `unit` gets any sign of a currency or of percent.
char* put_number_cell(char* out, std::string_view value, char decimal_mark,
                      std::string_view* unit = nullptr);

/// The same for most cells, and much faster: those that are up to 16 digits, with at most a minus
/// and the mark. Null for all others. The mark may be 0 for none.
char* put_plain_number_cell(char* out, std::string_view value, char decimal_mark);

/// With which decimal marks a trimmed cell is a number.
struct number_readings {
  explicit number_readings(std::string_view value);

  [[nodiscard]] bool any() const { return with_point || with_comma; }
  /// The mark, if only one fits.
  [[nodiscard]] std::optional<char> shown_mark() const {
    return with_point == with_comma ? std::nullopt : std::optional(with_point ? '.' : ',');
  }

  bool with_point = true;
  bool with_comma = true;
};

/// Whether a trimmed cell is a number with either mark, and no IP address. Most text is ruled out
/// by its first bytes.
bool is_number_cell(std::string_view value);

/// The decimal mark of one column, over all of a job's inputs. Thread-safe.
class decimal_mark : public sole_choice {
public:
  /// Takes what the job or the start of a file says, unless it is too late for that.
  void suggest(char mark);
  /// The mark of the whole column, or 0 while that is not known.
  [[nodiscard]] char settled() const { return settled_; }

  /// For a column that began with whole numbers: the mark with which to read a cell that has a
  /// point or a comma. Nothing if it could be either, or the column has had the other one.
  /// `points_may_group` says that 1.234 is as doubtful as 1,234.
  [[nodiscard]] std::optional<char> for_cell(std::string_view value, bool points_may_group);

private:
  std::atomic<char> settled_ = 0;
};

} // namespace squaresort::detail
