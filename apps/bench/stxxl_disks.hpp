#pragma once

#include <squaresort/detail/core.hpp>

namespace squaresort::bench {

/// Gives STXXL these disks, unless it has some. It prints nothing and writes no log files.
detail::core::host& start_stxxl(const std::vector<scratch_disk>& disks);

} // namespace squaresort::bench
