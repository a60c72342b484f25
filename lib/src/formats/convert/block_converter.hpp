#pragma once

#include "formats/convert/block_buffer.hpp"
#include "formats/convert/row_totals.hpp"

#include <squaresort/error.hpp>

namespace squaresort::detail {

/// A fault at some place in a text. Its message goes on from "line 7 of 'a.csv'".
class bad_text : public usage_error {
public:
  bad_text(const char* where, const std::string& rest, std::vector<setting> about = {})
      : usage_error(rest, std::move(about)), place(where) {}

  /// The whole error, given the number of lines before `text`, which holds the place.
  [[nodiscard]] usage_error in(std::string_view input_name, std::uint64_t lines_before,
                               std::string_view text, char line_end) const;

  const char* place;
};

/// Turns units of a file, such as rows, into other bytes. Thread-safe.
class block_converter {
public:
  struct result {
    std::uint64_t position = 0; ///< Of the text that is to be converted, in its file.
    /// The lines before that text. Only for a converter that `numbers_lines`, and advances it.
    std::uint64_t lines_before = 0;
    growing_buffer out;
    row_totals totals;
    std::vector<std::uint64_t> scratch; ///< The converter's own.
  };

  explicit block_converter(char ends_lines) : line_end(ends_lines) {}
  virtual ~block_converter() = default;

  /// The length of the whole units at the front of `text`, which starts with one. Only one thread
  /// at a time gets to this step, so it should look at little.
  [[nodiscard]] virtual std::size_t whole_bytes(std::string_view text) const = 0;
  /// Takes units off the front of `text` until there are none, or the result has `most_bytes`. Only
  /// a file's last unit can be incomplete. Throws `bad_text`.
  virtual void convert(std::string_view& text, std::size_t most_bytes, result& into) const = 0;
  /// The position of a place further on in `text` where a unit is sure to start, whatever came
  /// before. Nothing if it finds none. No unit is longer than `limit`.
  [[nodiscard]] virtual std::optional<std::uint64_t> find_unit(byte_reader& /*text*/,
                                                               std::size_t /*limit*/) const {
    return std::nullopt;
  }
  /// Why the unit that begins with `start` does not end within `limit`.
  [[nodiscard]] virtual bad_text too_long(std::string_view start, std::size_t limit) const;

  [[nodiscard]] virtual std::uint64_t count_lines(std::string_view text) const;
  [[nodiscard]] virtual bool numbers_lines() const { return false; }

  const char line_end; ///< For the numbers of lines in messages.
};

} // namespace squaresort::detail
