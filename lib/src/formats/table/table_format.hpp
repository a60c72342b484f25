#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

inline bool is_table_format(std::string_view name) { return name == "csv" || name == "tsv"; }

/// Rows of CSV or TSV, in the order of their columns.
std::unique_ptr<file_format> make_table_format(const file_job& job);

} // namespace squaresort::detail
