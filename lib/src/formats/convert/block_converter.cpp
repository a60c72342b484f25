#include "formats/convert/block_converter.hpp"

#include "support/bytes.hpp"
#include "support/sizes.hpp"

#include <fmt/format.h>

namespace squaresort::detail {

usage_error bad_text::in(std::string_view input_name, std::uint64_t lines_before,
                         std::string_view text, char line_end) const {
  const std::uint64_t line = lines_before + count_bytes({text.data(), place}, line_end) + 1;
  return usage_error(fmt::format("line {} of {}{}", line, input_name, what()), about());
}

std::uint64_t block_converter::count_lines(std::string_view text) const {
  return count_bytes(text, line_end);
}

bad_text block_converter::too_long(std::string_view start, std::size_t limit) const {
  return {start.data(),
          fmt::format(" is longer than the limit of {}, which is 1/32 of the memory budget and at "
                      "most 1GiB",
                      format_size(limit)),
          {{"memory"}}};
}

} // namespace squaresort::detail
