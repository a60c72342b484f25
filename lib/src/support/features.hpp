#pragma once

#include <string>
#include <string_view>

// Each optional library is 1 or 0 in SQUARESORT_WITH_GZIP, _ZSTD, _XZ, _BZIP2 and _LZ4.
namespace squaresort::detail {

/// Throws a `usage_error` that says how to get the codec with this name.
[[noreturn]] void throw_missing_codec(std::string_view name);

/// Those for which the kernels were compiled, and which of them this CPU runs.
std::string describe_instruction_sets();

} // namespace squaresort::detail
