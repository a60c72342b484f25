#include "formats/line_format.hpp"

#include "formats/text_start.hpp"
#include "records/line_order.hpp"

namespace squaresort::detail {
namespace {

/// Ends the last line if the file does not.
class line_reader final : public record_reader {
public:
  line_reader(byte_reader text, char terminator, preamble found,
              std::shared_ptr<input_review> review)
      : text_(std::move(text)), review_(std::move(review)), terminator_(terminator),
        last_byte_(terminator) {
    start = std::move(found);
    if (!text_.size()) return;
    const std::uint64_t left = *text_.size() - text_.position();
    if (left == 0) size_ = 0;
    else if (const auto last = text_.last_byte()) size_ = left + (*last == terminator ? 0 : 1);
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  [[nodiscard]] std::size_t page_offset() const override { return text_.page_offset(); }

  std::size_t read(std::span<char> into, const std::stop_token& stop) override {
    std::size_t got = text_.read(into, stop);
    if (got > 0) last_byte_ = into[got - 1];
    if (got < into.size() && last_byte_ != terminator_) {
      review_->refuse_suspect(&text_.origin()); // No sort leaves its last line open.
      into[got++] = last_byte_ = terminator_;
    }
    return got;
  }

  std::uint64_t skip(std::uint64_t num_bytes, const std::stop_token& stop) override {
    if (!size_) return record_reader::skip(num_bytes, stop);
    // The last bytes are read, so that a missing terminator shows.
    const std::uint64_t most = std::min(num_bytes, *text_.size() - text_.position());
    const std::uint64_t passed = text_.skip(most - std::min<std::uint64_t>(most, 1), stop);
    return passed + record_reader::skip(std::min<std::uint64_t>(num_bytes - passed, 2), stop);
  }

private:
  byte_reader text_;
  std::shared_ptr<input_review> review_;
  char terminator_;
  char last_byte_;
  std::optional<std::uint64_t> size_;
};

class line_format final : public file_format {
public:
  explicit line_format(const file_job& job)
      : header_lines_(job.header), separator_(job.field_separator), unique_(job.unique),
        as_is_(job.as_is) {
    line_options lines;
    for (const std::string& text : job.keys) lines.keys.push_back(parse_line_key(text));
    lines.defaults = {.skip_start_blanks = job.ignore_leading_blanks,
                      .skip_end_blanks = job.ignore_leading_blanks,
                      .fold_case = job.ignore_case,
                      .numeric = job.numeric_sort,
                      .general_numeric = job.general_numeric_sort,
                      .reverse = job.reverse};
    lines.separator = job.field_separator;
    lines.terminator = job.zero_terminated ? '\0' : '\n';
    lines.last_resort = !job.stable && !job.unique;
    order = checking_order = make_line_order(lines);
    ties_differ =
        !lines.last_resort && (!job.keys.empty() || job.ignore_leading_blanks || job.ignore_case ||
                               job.numeric_sort || job.general_numeric_sort);
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text,
                                                      std::size_t max_header_bytes,
                                                      const std::stop_token& stop) const override {
    const char terminator = layout().terminator;
    review->screen(text, terminator, stop);
    preamble start;
    if (has_mark(text, stop)) start.mark = byte_order_mark;
    text.skip(start.mark.size(), stop);
    if (separator_ && terminator == '\n') review->look_for_quotes(text, *separator_, stop);
    start.header = read_header_lines(text, terminator, header_lines_, max_header_bytes, stop);
    review->note_header(text.origin(), start.header, terminator);
    return std::make_unique<line_reader>(std::move(text), terminator, std::move(start), review);
  }

  [[nodiscard]] std::string name_record(std::uint64_t index) const override {
    return "line " + std::to_string(header_lines_ + index + 1);
  }

private:
  /// A line from the middle of an input can begin with the same bytes, and may have sorted first.
  bool has_mark(byte_reader& text, const std::stop_token& stop) const {
    if (as_is_ || !text.peek(page_bytes, stop).starts_with(byte_order_mark)) return false;
    if (header_lines_ > 0 || !review->is_checked(text.origin())) return true;
    if (const std::optional<bool> expected = review->expects_mark()) return *expected;
    return !first_line_needs_mark(text, *checking_order, unique_, stop);
  }

  std::uint64_t header_lines_;
  std::optional<char> separator_;
  bool unique_;
  bool as_is_;
};

} // namespace

std::unique_ptr<file_format> make_line_format(const file_job& job) {
  return std::make_unique<line_format>(job);
}

} // namespace squaresort::detail
