#pragma once

#include "bench/workload.hpp"

namespace squaresort::bench {

/// Whether the job's outputs hold what the workload asks for.
bool is_right_result(const trial& run, file_job job);

/// Writes the workload's data to files that are not cached. Then it measures `sort`, which gets
/// `order` with those inputs and its outputs, until they are synced. Last it verifies them.
void run_on_files(trial& run, file_job order, const std::function<void(const file_job&)>& sort,
                  const std::function<bool(const trial&, file_job)>& verify = is_right_result);

/// Compressing takes longer than the trials, so they share one such input. The process that starts
/// them calls this when they are done.
void remove_shared_input(const cli::resources& settings);

} // namespace squaresort::bench
