#pragma once

#include "records/keys/text_rules.hpp"

namespace squaresort::detail {

/// The part of `line` that each key compares, as `sort --debug` underlines it, and then the whole
/// line if there is a last resort. A number or month is only as long as what makes it up.
std::vector<std::string_view> compared_parts(const line_options& options, std::string_view line);

} // namespace squaresort::detail
