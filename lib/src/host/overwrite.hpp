#pragma once

#include "io/scratch/disk.hpp"

#include <squaresort/options.hpp>

#include <functional>

namespace squaresort::detail {

using record_taker = std::function<void(std::string_view records)>;

/// Calls `overwrite`, which copies the sorted records over a mapped vector's file. If that fails,
/// the file has lost some, and `records` gives the only whole copy. That is then saved in a file of
/// its own, beside the `scratch` or in the usual folder, and an `io_error` names it.
void overwrite_or_rescue(const options& settings, const disk_list& scratch,
                         const std::function<void(const record_taker&)>& records,
                         const std::function<void()>& overwrite);

} // namespace squaresort::detail
