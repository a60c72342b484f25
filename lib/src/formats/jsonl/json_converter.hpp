#pragma once

#include "formats/convert/block_converter.hpp"
#include "formats/jsonl/json_schema.hpp"

namespace squaresort::detail {

/// Makes keyed rows of the lines of one of a job's inputs. `last_line_end` is for a file that does
/// not end with one. A key's tally is the number of lines that have it.
std::unique_ptr<block_converter> make_json_converter(const json_schema& schema,
                                                     std::string last_line_end, const reading& how);

} // namespace squaresort::detail
