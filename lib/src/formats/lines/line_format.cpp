#include "formats/lines/line_format.hpp"

#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// Whether the next line ends in CR LF. Refuses lines that end in CR alone, which would count as
/// one.
bool ends_in_crlf(byte_reader& text, const reading& how) {
  if (text.last_byte() == '\n') return false; // It lacks no line end, so the answer is not needed.
  // A merge has all its inputs open at once, so each can hold only a little.
  const std::size_t most_bytes = how.should_be_sorted ? 16 * kib : how.limits.max_record_bytes;
  for (std::size_t wanted = page_bytes;; wanted *= 2) {
    const std::string_view start = text.peek(wanted, how.stop);
    if (const std::size_t end = start.find('\n'); end != std::string_view::npos)
      return start.substr(0, end).ends_with('\r');
    if (start.size() >= wanted && wanted <= most_bytes) continue;
    if (start.substr(0, start.size() - 1).find('\r') == std::string_view::npos) return false;
    throw usage_error("the lines of " + text.origin().name() +
                          " end in CR alone; convert them with tr '\\r' '\\n', or have its bytes "
                          "taken as they are",
                      {{"as-is"}});
  }
}

/// Ends the last line if the file does not.
class line_reader final : public plain_reader {
public:
  line_reader(byte_reader text, char terminator, bool uses_crlf, const input_review& review)
      : plain_reader(std::move(text)), review_(review), terminator_(terminator),
        uses_crlf_(uses_crlf), last_byte_(terminator) {
    if (!bytes.size()) return;
    const std::uint64_t left = *bytes.size() - bytes.position();
    if (left == 0) size_ = 0;
    else if (const auto last = bytes.last_byte())
      size_ = left + (*last == terminator ? 0 : lacks_cr(*last) ? 2 : 1);
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    std::size_t got = bytes.read(into, stop);
    if (got > 0) last_byte_ = into[got - 1];
    while (got < into.size() && last_byte_ != terminator_) {
      review_.refuse_suspect(&bytes.origin()); // No sort leaves its last line open.
      into[got++] = last_byte_ = lacks_cr(last_byte_) ? '\r' : terminator_;
    }
    return got;
  }

  std::uint64_t skip(std::uint64_t num_bytes, cursor_view way,
                     const std::stop_token& stop) override {
    // A cursor is that of a line's start. Otherwise the last two bytes are read, so that a missing
    // line end shows.
    const std::uint64_t unskipped = way.empty() ? std::min<std::uint64_t>(num_bytes, 2) : 0;
    const std::uint64_t passed = bytes.skip(num_bytes - unskipped, stop, way);
    return passed + read_and_drop(*this, num_bytes - passed, stop);
  }

private:
  [[nodiscard]] bool lacks_cr(char last) const { return uses_crlf_ && last != '\r'; }

  const input_review& review_;
  char terminator_;
  bool uses_crlf_;
  char last_byte_;
  std::optional<std::uint64_t> size_;
};

class line_format final : public file_format {
public:
  line_format(line_ordering ordering, header_settings header, bool unique)
      : ordering_(std::move(ordering)), lines_(ordering_.keys->options), header_(std::move(header)),
        unique_(unique) {}

  [[nodiscard]] format_traits traits() const override {
    return {.line_end = lines_.terminator,
            .carries_keys = ordering_.carries_keys(),
            .added_bytes = ordering_.added_bytes,
            .ties_differ = ordering_.ties_differ(),
            .can_count = true};
  }
  [[nodiscard]] const record_order& order() const override { return *ordering_.order; }
  [[nodiscard]] std::vector<setting> identity() const override {
    return settings_in(ordering_.description);
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text,
                                                      const reading& how) override {
    preamble start;
    start.encoding = open_text(text, lines_.terminator, how);
    const bool is_wide = start.encoding.value_or(text_encoding::bytes) != text_encoding::bytes;
    if (has_mark(text, is_wide, how)) start.mark = byte_order_mark;
    text.skip(start.mark.size(), how.stop);
    if (lines_.separator && lines_.terminator == '\n')
      how.review.look_for_quotes(text, *lines_.separator, how);

    const bool uses_crlf = ordering_.heeds_crlf && ends_in_crlf(text, how);
    header_reader top(text, lines_.terminator, how);
    top.uses_crlf = uses_crlf;
    const std::uint64_t most_lines =
        how.should_be_sorted ? how.review.expected.most_header_lines : UINT64_MAX;
    top.take_lines_with(header_.prefix, most_lines - std::min(most_lines, header_.lines));
    top.take_lines(header_.lines);
    start.header = std::move(top.header);
    how.review.note_header(text.origin(), start.header, lines_.terminator, how);
    if (!how.review.takes_bytes_as_they_are()) refuse_sequences(text, header_.prefix);

    std::unique_ptr<record_reader> lines;
    if (ordering_.carries_keys()) {
      lines = std::make_unique<keyed_row_reader>(std::move(text),
                                                 ordering_.make_converter(how.limits, uses_crlf),
                                                 how.limits, top.num_lines());
    } else {
      lines =
          std::make_unique<line_reader>(std::move(text), lines_.terminator, uses_crlf, how.review);
      lines->converts = is_wide;
    }
    lines->start = std::move(start);
    lines->header_lines = top.num_lines();
    return lines;
  }

  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    return ordering_.carries_keys() ? ordering_.restore(records, room) : records;
  }

  void append_counted(std::string_view row, std::uint64_t count, std::string& out) const override {
    fmt::format_to(std::back_inserter(out), "{:7} {}", count, row); // As uniq -c does.
  }

  [[nodiscard]] std::string key_text(std::string_view record) const override {
    const std::string_view line = ordering_.line_of(record);
    std::vector<std::string_view> keys;
    keys.reserve(lines_.keys.size());
    for (const line_key& each : lines_.keys) keys.push_back(each.find_in(line, lines_.separator));
    return keys.empty()
               ? std::string(line)
               : fmt::to_string(fmt::join(keys, std::string{lines_.separator.value_or(' ')}));
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t header_lines) const override {
    return "line " + std::to_string(header_lines + index + 1);
  }

private:
  /// A line from the middle of an input can begin with the same bytes, and may have sorted first.
  bool has_mark(byte_reader& text, bool is_wide, const reading& how) const {
    const std::string_view start = text.peek(page_bytes, how.stop);
    if (how.review.takes_bytes_as_they_are() || !start.starts_with(byte_order_mark)) return false;
    if (is_wide || header_.lines > 0 || !how.should_be_sorted) return true;
    if (how.review.expected.has_mark) return *how.review.expected.has_mark;
    if (!header_.prefix.empty() && start.substr(byte_order_mark.size()).starts_with(header_.prefix))
      return true;
    return !first_line_needs_mark(text, *ordering_.keys, unique_, how.stop);
  }

  line_ordering ordering_;
  const line_options& lines_;
  header_settings header_;
  bool unique_;
};

} // namespace

std::unique_ptr<file_format> make_line_format(line_ordering ordering, header_settings header,
                                              bool unique) {
  return std::make_unique<line_format>(std::move(ordering), std::move(header), unique);
}

} // namespace squaresort::detail
