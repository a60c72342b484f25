#pragma once

#include <string_view>

namespace squaresort::detail {

/// The normalised key (key_bytes.hpp) of `text` in the order of `sort -V`. It may stop early, a few
/// bytes past `enough`. By the old rules, all of a name such as ".bashrc" is its suffix.
char* put_version(char* out, const char* enough, std::string_view text, bool has_old_rules);

} // namespace squaresort::detail
