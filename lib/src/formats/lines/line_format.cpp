#include "formats/lines/line_format.hpp"

#include "formats/lines/line_ordering.hpp"
#include "formats/order_description.hpp"
#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"

namespace squaresort::detail {
namespace {

/// Ends the last line if the file does not.
class line_reader final : public record_reader {
public:
  line_reader(byte_reader text, char terminator, std::shared_ptr<input_review> review)
      : text_(std::move(text)), review_(std::move(review)), terminator_(terminator),
        last_byte_(terminator) {
    if (!text_.size()) return;
    const std::uint64_t left = *text_.size() - text_.position();
    if (left == 0) size_ = 0;
    else if (const auto last = text_.last_byte()) size_ = left + (*last == terminator ? 0 : 1);
  }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  [[nodiscard]] std::optional<std::uint64_t> guessed_size() const override {
    return text_.guessed_size();
  }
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

class carried_key_remover final : public record_writer {
public:
  explicit carried_key_remover(line_ordering ordering) : ordering_(std::move(ordering)) {}
  [[nodiscard]] std::string_view restore(std::string_view records,
                                         std::string& room) const override {
    return ordering_.restore(records, room);
  }
  [[nodiscard]] bool copies() const override { return true; }

private:
  line_ordering ordering_;
};

class line_format final : public file_format {
public:
  line_format(const file_job& job, const format_context& context)
      : ordering_(job, context), header_lines_(job.header), header_prefix_(job.header_prefix),
        separator_(job.field_separator), unique_(job.unique), as_is_(job.as_is) {
    refuse_other_settings(job, format_family::lines);
    line_end = ordering_.keys->options.terminator;
    ties_differ = !ordering_.keys->options.last_resort;
    order = checking_order = ordering_.order;
    if (ordering_.carries_keys()) writer = std::make_shared<carried_key_remover>(ordering_);
    added_bytes = ordering_.added_bytes;
    description = ordering_.description;
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text, const read_limits& limits,
                                                      const std::stop_token& stop) override {
    const char terminator = *line_end;
    preamble start;
    start.encoding = open_text(text, terminator, *review, limits, stop);
    const bool is_wide = start.encoding.value_or(text_encoding::bytes) != text_encoding::bytes;
    if (has_mark(text, is_wide, stop)) start.mark = byte_order_mark;
    text.skip(start.mark.size(), stop);
    if (separator_ && terminator == '\n') review->look_for_quotes(text, *separator_, stop);

    header_reader top(text, terminator, limits, stop);
    const std::uint64_t most_lines =
        review->is_checked(text.origin()) ? review->expected.most_header_lines : UINT64_MAX;
    top.take_lines_with(header_prefix_, most_lines - std::min(most_lines, header_lines_));
    top.take_lines(header_lines_);
    start.header = std::move(top.header);
    review->note_header(text.origin(), start.header, terminator);

    std::unique_ptr<record_reader> lines;
    if (writer->copies()) {
      lines = std::make_unique<keyed_row_reader>(std::move(text), ordering_.make_converter(limits),
                                                 limits, top.num_lines());
    } else {
      lines = std::make_unique<line_reader>(std::move(text), terminator, review);
      lines->converts = is_wide;
    }
    lines->start = std::move(start);
    lines->header_lines = top.num_lines();
    return lines;
  }

  [[nodiscard]] std::string name_record(std::uint64_t index,
                                        std::uint64_t header_lines) const override {
    return "line " + std::to_string(header_lines + index + 1);
  }

private:
  /// A line from the middle of an input can begin with the same bytes, and may have sorted first.
  bool has_mark(byte_reader& text, bool is_wide, const std::stop_token& stop) const {
    if (as_is_ || !text.peek(page_bytes, stop).starts_with(byte_order_mark)) return false;
    if (is_wide || header_lines_ > 0 || !review->is_checked(text.origin())) return true;
    if (review->expected.has_mark) return *review->expected.has_mark;
    if (!header_prefix_.empty() &&
        text.peek(page_bytes, stop).substr(byte_order_mark.size()).starts_with(header_prefix_))
      return true;
    return !first_line_needs_mark(text, *ordering_.keys, unique_, stop);
  }

  line_ordering ordering_;
  std::uint64_t header_lines_;
  std::string header_prefix_;
  std::optional<char> separator_;
  bool unique_;
  bool as_is_;
};

} // namespace

std::unique_ptr<file_format> make_line_format(const file_job& job, const format_context& context) {
  return std::make_unique<line_format>(job, context);
}

} // namespace squaresort::detail
