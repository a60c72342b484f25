#pragma once

#include "io/disk.hpp"

namespace squaresort::detail {

/// A disk in a private, nameless file, with space from STXXL's block layer. It touches none of
/// STXXL's singletons, so each job in a process can have its own. The file is made when
/// space is first asked for.
std::shared_ptr<disk> make_private_disk(system_calls& calls, const scratch_disk& spec);

} // namespace squaresort::detail
