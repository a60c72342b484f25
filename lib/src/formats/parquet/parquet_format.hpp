#pragma once

#include "formats/cells/cell_key.hpp"
#include "formats/file_format.hpp"
#include "formats/format_settings.hpp"

namespace squaresort::detail {

/// Parquet, by Arrow's library in a module. Throws `usage_error` if that is not there.
std::unique_ptr<file_format> make_parquet_format(order_settings order, cell_settings cells);

} // namespace squaresort::detail
