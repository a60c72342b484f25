#pragma once

#include "bench/workload.hpp"

namespace squaresort::bench {

/// Writes the workload's data to files that are not cached. Then it measures `sort`, which gets
/// `order` with those inputs and its outputs, until they are synced. Last it verifies their order
/// and multiset.
void run_on_files(trial& run, file_job order, const std::function<void(const file_job&)>& sort);

/// Compressing takes longer than the trials, so they share one such input. The process that starts
/// them calls this when they are done.
void remove_shared_input(const cli::resources& settings);

} // namespace squaresort::bench
