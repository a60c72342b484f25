#pragma once

#include "formats/convert/byte_reader.hpp"
#include "formats/rows/row_scanner.hpp"

namespace squaresort::detail {

/// Looks for the start of a row, byte by byte, from anywhere in a table.
///
/// If a line ends within a quoted cell, the next odd run of quotes closes that cell. So a line end
/// is a row's end if that run could close no cell, or if there is none within reach.
class row_search {
public:
  row_search(const dialect& rules, std::uint64_t position) : rules_(rules), position_(position) {}

  /// True if this byte has made the candidate sure.
  bool take(char byte);
  /// The start of a line, if no quote that could close a cell has followed it.
  [[nodiscard]] std::optional<std::uint64_t> candidate() const {
    return in_odd_run_ ? std::nullopt : candidate_;
  }

private:
  dialect rules_;
  std::uint64_t position_;
  std::optional<std::uint64_t> candidate_;
  bool in_odd_run_ = false;
  bool after_escape_ = true; ///< As it may be, until a byte that is no escape has passed.
  bool knows_escapes_ = false;
  bool line_has_quote_ = true; ///< The start of the first is unknown.
};

/// The position of a later row's start, from wherever `text` stands. It is sure
/// for any table that is well formed and has no row over `max_row_bytes`. Nothing if a few times
/// that much shows none.
std::optional<std::uint64_t> find_row_start(byte_reader& text, const dialect& rules,
                                            std::size_t max_row_bytes);

} // namespace squaresort::detail
