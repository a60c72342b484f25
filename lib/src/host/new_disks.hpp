#pragma once

#include "host/block_manager.hpp"

#include <vector>

namespace squaresort::detail {

/// Makes a private, nameless file in each folder and hands them to a block manager that can take
/// them. Does nothing if it has disks already.
void register_disks(block_manager blocks, const std::vector<scratch_disk>& specs);

} // namespace squaresort::detail
