#pragma once

#include <squaresort/files.hpp>

#include <span>

namespace squaresort::detail {

/// What one process of an MPI job did.
struct rank_report {
  report figures;
  std::uint64_t output_bytes = 0;  ///< Its share of the result.
  std::uint64_t network_bytes = 0; ///< Sent to other ranks.
};

/// The JSON of `--stats`. With `ranks`, it also lists each of them.
std::string report_to_json(const report& total, std::span<const rank_report> ranks = {});
report report_from_json(const std::string& text);

/// With the names of its members.
std::string plan_to_json(const plan_result& plan);

} // namespace squaresort::detail
