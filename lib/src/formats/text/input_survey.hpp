#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// How much of a job's inputs is looked at before any row is sorted, unless that leaves a question
/// open. It does not depend on the budget, so every process of a job comes to the same answers.
inline constexpr std::size_t sample_bytes = 256 * kib;

/// Looks at the whole rows at the front of `text`, and returns their length. The last row of a file
/// may lack its line end. Nothing at a faulty row, which its converter will name.
using row_viewer = std::function<std::optional<std::size_t>(std::string_view text, bool ends_file)>;

/// Shows a format the first rows of a job's inputs, and as many more as it wants.
struct input_survey {
  /// Shows `own` the start of `text`, which stays unread. Then it opens the regular inputs once
  /// more, and goes on through them. Returns whether it has shown all rows of the job.
  bool run(byte_reader& text, const row_viewer& own, const reading& how) const;

  /// Takes all that stands above the rows off the front of an input.
  std::function<row_viewer(byte_reader& text)> open;
  /// Its argument says that less than `sample_bytes` have been shown.
  std::function<bool(bool has_seen_little)> wants_more;
};

} // namespace squaresort::detail
