#include "formats/text_start.hpp"

#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

#include <array>

namespace squaresort::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";

struct signature {
  std::string_view start;
  std::string_view kind;
  std::string_view command;
};

constexpr std::array signatures{
    signature{"\x1f\x8b\x08"sv, "gzip data", "gzip -dc"},
    signature{"\x28\xb5\x2f\xfd"sv, "zstd data", "zstd -dc"},
    signature{"\xfd\x37\x7a\x58\x5a\x00"sv, "xz data", "xz -dc"},
    signature{"\xff\xfe\x00\x00"sv, "UTF-32 text", "iconv -f UTF-32 -t UTF-8"},
    signature{"\x00\x00\xfe\xff"sv, "UTF-32 text", "iconv -f UTF-32 -t UTF-8"},
    signature{"\xff\xfe"sv, "UTF-16 text", "iconv -f UTF-16 -t UTF-8"},
    signature{"\xfe\xff"sv, "UTF-16 text", "iconv -f UTF-16 -t UTF-8"},
};

/// UTF-16 without a mark: lines of Latin text, in which exactly every second byte is zero.
std::optional<signature> unmarked_utf16(std::string_view start) {
  if (start.size() < 16 || start.size() % 2 != 0 || start.find('\n') == std::string_view::npos)
    return std::nullopt;
  const std::size_t zero_parity = start.front() == 0 ? 0 : 1;
  for (std::size_t at = 0; at < start.size(); ++at) {
    if ((start[at] == 0) != (at % 2 == zero_parity)) return std::nullopt;
  }
  return signature{{},
                   "UTF-16 text",
                   zero_parity == 0 ? "iconv -f UTF-16BE -t UTF-8" : "iconv -f UTF-16LE -t UTF-8"};
}

void refuse_foreign(const input_file& input, std::string_view start, char terminator) {
  const auto* const known = std::ranges::find_if(
      signatures, [start](const signature& each) { return start.starts_with(each.start); });
  std::optional<signature> found;
  if (known != signatures.end()) found = *known;
  else if (terminator != '\0') found = unmarked_utf16(start);
  if (!found) return;
  throw usage_error(fmt::format("{} is {}, not plain lines; convert it: {}{} | squaresort sort ...",
                                input.name, found->kind, found->command,
                                input.path == "-" ? "" : " " + shell_word(input.path)));
}

} // namespace

preamble read_text_start(byte_reader& text, char terminator, std::uint64_t header_lines,
                         std::size_t max_header_bytes, const std::stop_token& stop) {
  preamble start;
  refuse_foreign(text.origin(), text.peek(page_bytes, stop), terminator);
  if (text.peek(page_bytes, stop).starts_with(byte_order_mark)) start.mark = byte_order_mark;
  text.skip(start.mark.size(), stop);
  while (header_lines > 0) {
    const std::string_view ahead = text.peek(page_bytes, stop);
    if (ahead.empty()) break;
    const std::size_t end = ahead.find(terminator);
    const std::string_view part = ahead.substr(0, std::min(end, ahead.size() - 1) + 1);
    header_lines -= end == std::string::npos ? 0 : 1;
    start.header += part;
    if (start.header.size() > max_header_bytes) {
      throw usage_error(
          fmt::format("the header of {} is over {}; give it fewer lines, or more memory",
                      text.origin().name, format_size(max_header_bytes)),
          {{"header"}, {"memory"}});
    }
    text.skip(part.size(), stop);
  }
  if (!start.header.empty() && start.header.back() != terminator) start.header += terminator;
  return start;
}

} // namespace squaresort::detail
