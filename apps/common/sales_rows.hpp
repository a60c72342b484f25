#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace squaresort::cli {

// The generator's tables: sales, as a shop might export them.

/// For "csv" or "tsv".
std::string sales_header(std::string_view format);

/// Fills `row`, which has 80 bytes or more. As CSV it has quoted commas and quotes; otherwise it is
/// TSV. `noise` chooses the other cells.
void write_sale(std::span<char> row, bool is_csv, std::uint64_t id, std::uint64_t cents,
                std::uint64_t noise);

} // namespace squaresort::cli
