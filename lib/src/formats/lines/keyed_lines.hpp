#pragma once

#include "formats/file_format.hpp"
#include "records/keys/line_key_writer.hpp"

namespace squaresort::detail {

// Lines to the records of records/lines/keyed_line.hpp, and back.

/// It refuses lines longer than `limits` allow, which must outlive it.
std::unique_ptr<block_converter> make_line_converter(std::shared_ptr<const line_key_writer> keys,
                                                     const read_limits& limits);

std::shared_ptr<const record_writer> make_keyed_line_writer(char terminator);

} // namespace squaresort::detail
