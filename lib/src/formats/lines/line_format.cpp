#include "formats/lines/line_format.hpp"

#include "formats/lines/keyed_lines.hpp"
#include "formats/lines/line_settings.hpp"
#include "formats/order_description.hpp"
#include "formats/text/keyed_rows.hpp"
#include "formats/text/text_start.hpp"
#include "records/keys/shuffles.hpp"
#include "records/lines/keyed_line.hpp"
#include "records/lines/line_order.hpp"
#include "support/hash.hpp"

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

std::string read_salt(const std::string& path) {
  const input_file source(system_calls::real(), path == "-" ? "./-" : path);
  std::string salt(salt_bytes, '\0');
  if (source.open().read(salt, {}) == salt.size()) return salt;
  throw usage_error("the random source " + source.name + " has fewer than 16 bytes",
                    {{"random-source"}});
}

/// Finding a key costs more than carrying it from about this field on.
bool lies_far_in(const line_key& key) {
  constexpr std::size_t first_far_field = 8;
  return std::max(key.start_field, key.end_field == line_key::to_line_end ? 0 : key.end_field) >=
         first_far_field;
}

class line_format final : public file_format {
public:
  line_format(const file_job& job, std::uint64_t seed)
      : header_lines_(job.header), header_prefix_(job.header_prefix),
        separator_(job.field_separator), unique_(job.unique), as_is_(job.as_is) {
    refuse_other_settings(job, format_family::lines);
    const line_options lines = line_options_of(job);
    const bool is_random =
        std::ranges::any_of(lines.keys, &line_modifiers::random, &line_key::modifiers);
    keys_ =
        std::make_shared<line_key_writer>(lines, is_random ? choose_shuffle(job, seed) : nullptr);
    line_end = lines.terminator;
    ties_differ = !lines.last_resort;
    order = checking_order = make_keyed_line_order(keys_);
    writer = make_keyed_line_writer(lines.terminator);
    added_bytes = keyed_line::most_added_bytes;
    // A resumed job can go straight to its place only among bare lines.
    if (!job.checkpoint.empty() || std::ranges::none_of(lines.keys, lies_far_in))
      prefer_bare_records();
  }

  void prefer_bare_records() override {
    if (!std::ranges::all_of(keys_->options.keys, sorts_bare_lines, &line_key::modifiers)) return;
    order = checking_order = make_line_order(keys_->options);
    writer = std::make_shared<record_writer>();
    added_bytes = 0;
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
      lines = std::make_unique<keyed_row_reader>(
          std::move(text), make_line_converter(keys_, limits), limits, top.num_lines());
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
  line_key_writer::shuffle choose_shuffle(const file_job& job, std::uint64_t seed) {
    if (job.random_source.empty()) {
      description = " --seed " + std::to_string(seed);
      return shuffle_by_seed(seed);
    }
    const std::string salt = read_salt(job.random_source);
    description = " --random-source #" + std::to_string(hash_bytes(salt));
    return shuffle_by_salt(salt);
  }

  /// A line from the middle of an input can begin with the same bytes, and may have sorted first.
  bool has_mark(byte_reader& text, bool is_wide, const std::stop_token& stop) const {
    if (as_is_ || !text.peek(page_bytes, stop).starts_with(byte_order_mark)) return false;
    if (is_wide || header_lines_ > 0 || !review->is_checked(text.origin())) return true;
    if (review->expected.has_mark) return *review->expected.has_mark;
    if (!header_prefix_.empty() &&
        text.peek(page_bytes, stop).substr(byte_order_mark.size()).starts_with(header_prefix_))
      return true;
    return !first_line_needs_mark(text, *keys_, unique_, stop);
  }

  std::shared_ptr<const line_key_writer> keys_;
  std::uint64_t header_lines_;
  std::string header_prefix_;
  std::optional<char> separator_;
  bool unique_;
  bool as_is_;
};

} // namespace

std::unique_ptr<file_format> make_line_format(const file_job& job, std::uint64_t seed) {
  return std::make_unique<line_format>(job, seed);
}

} // namespace squaresort::detail
