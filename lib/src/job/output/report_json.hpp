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

using output_visitor = std::function<void(const report::output&)>;

/// Gives the JSON of `--stats` to `take` in pieces, with the outputs that `for_each_output` visits.
/// With `ranks`, it also lists each of them.
void write_report_json(const report& total, std::span<const rank_report> ranks,
                       const std::function<void(const output_visitor&)>& for_each_output,
                       const std::function<void(std::string_view)>& take);
std::string report_to_json(const report& total);
report report_from_json(const std::string& text);

/// With the names of its members.
std::string plan_to_json(const plan_result& plan);

} // namespace squaresort::detail
