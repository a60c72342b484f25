#pragma once

#include "formats/table/table_sample.hpp"

#include <span>

namespace squaresort::detail {

/// What a job says of the start of its tables.
struct outline_hints {
  enum class header_place : std::uint8_t { nowhere, first_row, below_any_titles };

  std::optional<char> separator{};
  std::optional<char> usual_separator{}; ///< Unless the file states another.
  bool is_undivided = false;             ///< It has one column, and no separator.
  bool quotes_may_be_bytes = false; ///< With any separator; with a tab that is not given they may.
  /// With the quote, the escape and the blanks of the job.
  dialect given{};
  bool quoting_is_given = false;
  rule_set rule_version = rule_set::current;
  header_place header = header_place::below_any_titles;
  std::string_view comment_mark = "#";
  bool comments_are_stated = false; ///< The mark is the job's, and no guess.
  const key_requests* keys = nullptr;
};

/// How a table is divided, and where its rows begin.
struct table_outline {
  dialect rules;
  bool is_faulty = false; ///< A row of the sample is, with these rules.
  std::string_view titles{};
  std::string_view header{}; ///< Follows the titles. Empty if there is none, or no whole one.
  bool quoting_is_guessed = false;
  bool has_keys = false; ///< The header has the names that the keys ask for.
  bool divides_most_rows = false;
  /// Every row has a cell more than the header. R writes the names of rows like that.
  bool rows_have_extra_cell = false;
  bool looks_like_r = false;
  std::size_t score = 0; ///< How well the rows fit the header.
};

table_outline find_outline(const table_sample& sample, char line_end, const outline_hints& hints);

} // namespace squaresort::detail
