#include "formats/text_start.hpp"

#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

namespace squaresort::detail {

std::string read_header_lines(byte_reader& text, char terminator, std::uint64_t header_lines,
                              std::size_t max_header_bytes, const std::stop_token& stop) {
  std::string header;
  while (header_lines > 0) {
    const std::string_view ahead = text.peek(page_bytes, stop);
    if (ahead.empty()) break;
    const std::size_t end = ahead.find(terminator);
    const std::string_view part = ahead.substr(0, std::min(end, ahead.size() - 1) + 1);
    header_lines -= end == std::string::npos ? 0 : 1;
    header += part;
    if (header.size() > max_header_bytes) {
      throw usage_error(
          fmt::format("the header of {} is over {}; give it fewer lines, or more memory",
                      text.origin().name, format_size(max_header_bytes)),
          {{"header"}, {"memory"}});
    }
    text.skip(part.size(), stop);
  }
  if (!header.empty() && header.back() != terminator) header += terminator;
  return header;
}

bool first_line_needs_mark(byte_reader& text, const record_order& order, bool unique,
                           const std::stop_token& stop) {
  const record_layout& layout = order.traits.layout;
  std::string_view start = text.peek(page_bytes, stop);
  for (std::size_t wanted = page_bytes; layout.count(start) < 2;) {
    if (start.size() < wanted) return false;
    start = text.peek(wanted *= 2, stop);
  }
  const std::string_view first = layout.first(start);
  const std::string_view second = layout.first(start.substr(first.size()));
  const auto in_order = [&](std::string_view line) {
    return unique ? order.less(line, second) : !order.less(second, line);
  };
  return in_order(first) && !in_order(first.substr(byte_order_mark.size()));
}

} // namespace squaresort::detail
