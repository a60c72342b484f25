#pragma once

#include "formats/cells/date_cells.hpp"

#include <bitset>

namespace squaresort::detail {

/// Whether a trimmed cell is a number, or a date in any order of day and month.
bool is_number_or_date(std::string_view value);

/// What the values of a column are, and how they are written.
struct value_census {
  /// Takes a trimmed cell that is not missing.
  void add(std::string_view value);

  [[nodiscard]] bool has_only_numbers() const { return values > 0 && numbers == values; }
  [[nodiscard]] bool has_only_dates() const { return values > 0 && dates == values; }
  [[nodiscard]] bool is_mostly_text() const { return 2 * texts >= values && !has_only_dates(); }

  /// The decimal mark of most numbers that can have only one.
  [[nodiscard]] std::optional<char> shown_mark() const;
  /// The order of the dates, if only one fits the first of them.
  [[nodiscard]] std::optional<date_order> shown_order() const;

  std::uint64_t values = 0;
  std::uint64_t numbers = 0;
  std::uint64_t dates = 0; ///< 2026 is a number and a date. It counts here while all are dates.
  /// Neither. 2011-12 and 2026-001 count here too, since they are as often a season or an invoice.
  std::uint64_t texts = 0;

  std::uint64_t decimal_points = 0;
  std::uint64_t decimal_commas = 0;
  bool has_unclear_point = false; ///< As in 1.234.
  bool has_unclear_comma = false;

  bool needs_order = false; ///< A date is three numbers, of which the first is no whole year.
  std::bitset<date_orders.size()> fitting_orders = ~0ULL;

private:
  void add_number(std::string_view value);
  bool add_date(std::string_view value);
};

} // namespace squaresort::detail
