#pragma once

#include "formats/file_format.hpp"
#include "records/keys/line_key_writer.hpp"

namespace squaresort::detail {

inline constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

/// Has `text` give UTF-8 if it is UTF-16, and returns what it was; nothing if it is empty. Throws
/// `usage_error` if it is a container.
std::optional<text_encoding> open_text(byte_reader& text, char terminator, const reading& how);

/// Has `text` refuse the section of sequences with which a GFF file may end, if the lines that stay
/// on top begin as its comments do. Sorted among the rows, the sequences would be lost.
void refuse_sequences(byte_reader& text, std::string_view header_prefix);

/// Takes lines off the front of a text, to go on top of the output.
class header_reader {
public:
  header_reader(byte_reader& text, char terminator, const reading& how)
      : text_(text), terminator_(terminator), limits_(how.limits), stop_(how.stop) {}

  // These throw `usage_error` once the header is longer than a record may be.

  /// The last is terminated even if the file's is not.
  void take_lines(std::uint64_t count);
  /// Those that begin with `prefix`, unless that is empty, until the header has `most_lines`.
  void take_lines_with(std::string_view prefix, std::uint64_t most_lines = UINT64_MAX);
  /// Bytes that have been peeked at.
  void take_bytes(std::size_t num_bytes);

  [[nodiscard]] std::uint64_t num_lines() const { return num_lines_; }

  std::string header;
  bool uses_crlf = false; ///< For ending a last line.

private:
  byte_reader& text_;
  char terminator_;
  const read_limits& limits_;
  const std::stop_token& stop_;
  std::uint64_t num_lines_ = 0;
};

/// Of a sorted text that begins with the bytes of a byte-order mark: whether they belong to its
/// first line, which is so if only then the first two lines are in order.
bool first_line_needs_mark(byte_reader& text, const line_key_writer& order, bool unique,
                           const std::stop_token& stop);

} // namespace squaresort::detail
