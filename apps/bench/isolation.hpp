#pragma once

#include "bench/workload.hpp"

namespace squaresort::bench {

/// Runs a contender in a process of its own, since STXXL's disks and the peak RSS are each
/// process's. Nothing if it failed; it has then said why.
std::optional<measurement> run_isolated(const workload& work, const cli::resources& settings,
                                        const std::function<void(trial&)>& variant);

/// Where that process may put a named output, which is deleted whatever becomes of it.
std::filesystem::path output_path(const std::filesystem::path& folder, int process_id);

/// After that path, these name things that are deleted too.
inline constexpr const char* checkpoint_suffix = ".checkpoint";
inline constexpr const char* array_suffix = ".array";
inline constexpr const char* copy_suffix = ".copy";
inline constexpr const char* scratch_suffix = ".scratch";

/// Runs another program, without a shell. Returns its status if that is 0 or `also_allowed`, and
/// otherwise throws `io_error`.
int run_program(std::vector<std::string> words, int also_allowed = 0);

} // namespace squaresort::bench
