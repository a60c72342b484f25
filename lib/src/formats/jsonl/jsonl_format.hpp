#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/file_format.hpp"
#include "formats/format_settings.hpp"

namespace squaresort::detail {

/// One JSON value on each line, with keys by their paths.
std::unique_ptr<file_format> make_jsonl_format(order_settings order, const cell_settings& cells);

} // namespace squaresort::detail
