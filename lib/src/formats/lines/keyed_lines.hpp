#pragma once

#include "formats/convert/conversion.hpp"
#include "records/keys/line_key_writer.hpp"

namespace squaresort::detail {

// Lines to the records of records/lines/keyed_line.hpp, and back.

/// It refuses lines longer than `limits` allow, which must outlive it. If the file `uses_crlf`, so
/// does a last line that has no end.
std::unique_ptr<block_converter> make_line_converter(std::shared_ptr<const line_key_writer> keys,
                                                     const read_limits& limits, bool uses_crlf);

std::string_view restore_keyed_lines(std::string_view records, char terminator, std::string& room);

} // namespace squaresort::detail
