#pragma once

#include "bench/report/results.hpp"

// Each chart is an SVG element that needs no other file.
namespace squaresort::bench {

inline constexpr const char* our_colour = "#1f6fb2";
inline constexpr const char* peer_colour = "#d9822b";
inline constexpr const char* floor_colour = "#8a8f98";

/// Makes any text safe in SVG and HTML.
std::string escape(std::string_view text);

/// The median time of each contender.
std::string time_chart(const comparison& compared);
/// How many times as fast as the best peer we are, on each workload.
std::string ratio_chart(const results& all);
/// The paper's plot for one distribution: normalised time against a logarithmic size.
std::string paper_chart(const std::vector<memory_point>& points);

} // namespace squaresort::bench
