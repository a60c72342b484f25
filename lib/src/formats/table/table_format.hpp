#pragma once

#include "formats/file_format.hpp"
#include "formats/table/table_settings.hpp"

namespace squaresort::detail {

/// Rows of CSV or TSV, in the order of their columns.
std::unique_ptr<file_format> make_table_format(table_settings settings);

} // namespace squaresort::detail
