#include "formats/text/text_start.hpp"

#include "formats/sniff/containers.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

namespace squaresort::detail {

namespace {

/// Sorted lines of bytes can begin like UTF-16, but not go on like it.
bool goes_on_as_utf16(byte_reader& text, text_encoding encoding, const std::stop_token& stop) {
  const std::string_view start = text.peek(16 * page_bytes, stop);
  const bool whole = start.size() < 16 * page_bytes;
  const bool big_endian = encoding == text_encoding::utf16_big;
  if (whole && (start.size() % 2 != 0 || (!big_endian && start.ends_with('\n')))) return false;
  for (std::size_t at = 0; at + 1 < start.size(); at += 2) {
    const char low = start[at + (big_endian ? 1 : 0)];
    if ((low == '\n' || low == '\r') && start[at + (big_endian ? 0 : 1)] == 0) return true;
  }
  return start.find('\n') == std::string_view::npos;
}

} // namespace

std::optional<text_encoding> open_text(byte_reader& text, char terminator, const reading& how) {
  if (text.peek(page_bytes, how.stop).empty()) return std::nullopt;
  const container* const found = how.review.identify(text, terminator, how);
  if (found == nullptr) return text_encoding::bytes;
  // Earlier releases read UTF-16 without a mark, so their checkpoints may need that.
  const bool lacks_mark = found->magic.empty() && how.rules == rule_set::current;
  if (found->encoding == text_encoding::bytes || lacks_mark || terminator != '\n' ||
      (how.should_be_sorted && !goes_on_as_utf16(text, found->encoding, how.stop))) {
    how.review.object_to(*found, text.origin(), true, how);
    return text_encoding::bytes;
  }
  text = read_wide_text(std::move(text), found->encoding, how.limits);
  return found->encoding;
}

void refuse_sequences(byte_reader& text, std::string_view header_prefix) {
  if (!header_prefix.starts_with('#')) return;
  text.watch = [name = text.origin().name(),
                tail = std::string("\n")](std::string_view bytes) mutable {
    constexpr std::string_view line = "\n##FASTA";
    bool found = (tail += bytes.substr(0, line.size())).find(line) != std::string::npos;
    for (std::size_t at = 0;
         !found && (at = bytes.find(line.substr(1), at + 1)) != std::string_view::npos;)
      found = bytes[at - 1] == '\n';
    if (found)
      throw usage_error(
          name +
          " has a ##FASTA section, whose sequences would be sorted among the rows; sort what sed "
          "'/^##FASTA/,$d' leaves of it, and append what sed -n '/^##FASTA/,$p' prints");
    if (bytes.size() > line.size()) tail = bytes.substr(bytes.size() - line.size());
    else tail.erase(0, tail.size() - std::min(tail.size(), line.size()));
  };
}

void header_reader::take_bytes(std::size_t num_bytes) {
  if (header.size() + num_bytes > limits_.max_record_bytes) {
    throw usage_error(
        fmt::format("the header of {} is over {}; give it fewer lines, or more memory",
                    text_.origin().name(), format_size(limits_.max_record_bytes)),
        {{"header"}, {"memory"}});
  }
  const std::string_view part = text_.peek(num_bytes, stop_).substr(0, num_bytes);
  num_lines_ += count_bytes(part, terminator_);
  header += part;
  text_.skip(num_bytes, stop_);
}

void header_reader::take_lines(std::uint64_t count) {
  for (const std::uint64_t before = num_lines_; num_lines_ - before < count;) {
    const std::string_view ahead = text_.peek(page_bytes, stop_);
    if (ahead.empty()) break;
    take_bytes(std::min(ahead.find(terminator_), ahead.size() - 1) + 1);
  }
  if (header.empty() || header.back() == terminator_) return;
  if (uses_crlf && header.back() != '\r') header += '\r';
  header += terminator_;
  ++num_lines_;
}

void header_reader::take_lines_with(std::string_view prefix, std::uint64_t most_lines) {
  while (!prefix.empty() && num_lines_ < most_lines &&
         text_.peek(prefix.size(), stop_).starts_with(prefix))
    take_lines(1);
}

bool first_line_needs_mark(byte_reader& text, const line_key_writer& order, bool unique,
                           const std::stop_token& stop) {
  const record_layout layout{0, order.options.terminator};
  std::string_view start = text.peek(page_bytes, stop);
  for (std::size_t wanted = page_bytes; layout.count(start) < 2;) {
    if (start.size() < wanted) return false;
    start = text.peek(wanted *= 2, stop);
  }
  const std::string_view first = start.substr(0, start.find(layout.terminator));
  start.remove_prefix(first.size() + 1);
  const std::string_view second = start.substr(0, start.find(layout.terminator));
  const auto in_order = [&](std::string_view line) {
    return unique ? order.less(line, second) : !order.less(second, line);
  };
  return in_order(first) && !in_order(first.substr(byte_order_mark.size()));
}

} // namespace squaresort::detail
