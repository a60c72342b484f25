#pragma once

#include <string_view>

namespace squaresort::detail {

/// The normalised key (key_bytes.hpp) of `text` in the order of `sort -V`. It may stop early, a few
/// bytes past `enough`.
char* put_version(char* out, const char* enough, std::string_view text);

} // namespace squaresort::detail
