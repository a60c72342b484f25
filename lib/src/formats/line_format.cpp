#include "formats/line_format.hpp"

#include "formats/text_start.hpp"
#include "records/line_order.hpp"

namespace squaresort::detail {
namespace {

/// Ends the last line if the file does not.
class line_reader final : public record_reader {
public:
  line_reader(byte_reader text, char terminator, preamble found)
      : text_(std::move(text)), terminator_(terminator), last_byte_(terminator) {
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
    if (got < into.size() && last_byte_ != terminator_) into[got++] = last_byte_ = terminator_;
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
  char terminator_;
  char last_byte_;
  std::optional<std::uint64_t> size_;
};

class line_format final : public file_format {
public:
  explicit line_format(const file_job& job) : header_lines_(job.header) {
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
  }

  [[nodiscard]] std::unique_ptr<record_reader> reader(byte_reader text,
                                                      std::size_t max_header_bytes,
                                                      const std::stop_token& stop) const override {
    const char terminator = layout().terminator;
    preamble start = read_text_start(text, terminator, header_lines_, max_header_bytes, stop);
    return std::make_unique<line_reader>(std::move(text), terminator, std::move(start));
  }

  [[nodiscard]] std::string name_record(std::uint64_t index) const override {
    return "line " + std::to_string(header_lines_ + index + 1);
  }

private:
  std::uint64_t header_lines_;
};

} // namespace

std::unique_ptr<file_format> make_line_format(const file_job& job) {
  return std::make_unique<line_format>(job);
}

} // namespace squaresort::detail
