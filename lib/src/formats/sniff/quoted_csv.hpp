#pragma once

#include <string_view>

namespace squaresort::detail {

/// Whether the start of a text is evidently CSV with quoted fields: it has one, and each quote that
/// opens a field is closed at that field's end. The text may stop anywhere.
bool is_quoted_csv(std::string_view text, char separator);

} // namespace squaresort::detail
