#pragma once

#include <span>
#include <string>

#include <squaresort/options.hpp>

namespace squaresort::cli {

// Each takes the words after its name, and returns the exit status or throws.
int sort_command(std::span<const std::string> words, const detail::environment& beneath = {});
int merge_command(std::span<const std::string> words, const detail::environment& beneath = {});
int check_command(std::span<const std::string> words);
int gen_command(std::span<const std::string> words);
int plan_command(std::span<const std::string> words);

/// The whole program, given the words after its own name.
int run_program(std::span<const std::string> words, const detail::environment& beneath = {});

} // namespace squaresort::cli
