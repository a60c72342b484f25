#pragma once

#include <squaresort/report.hpp>

#include <span>

namespace squaresort::cli {

/// The JSON of `--stats`. With `ranks`, it also lists each of them.
std::string report_to_json(const report& total, std::span<const report> ranks = {});
report report_from_json(const std::string& text);

} // namespace squaresort::cli
