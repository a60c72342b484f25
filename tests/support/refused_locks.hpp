#pragma once

namespace squaresort {
namespace test {

/// From now on, this process can lock no file on a disk, as on Lustre mounted with `noflock`.
void refuse_locks();

} // namespace test
} // namespace squaresort
