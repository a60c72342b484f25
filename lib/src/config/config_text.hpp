#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace squaresort::detail {

// The text of a config file as editors save it. Failures are `usage_error`s with the cause alone.

/// Its lines in UTF-8, from UTF-8 or UTF-16, with or without a byte-order mark, and any line ends.
std::vector<std::string> config_lines(std::string_view bytes);

/// The line up to a '#' or ';' that starts a word outside quotes.
std::string_view without_comment(std::string_view line);

/// The trimmed fields between commas that stand outside quotes.
std::vector<std::string_view> comma_fields(std::string_view value);

/// The value without the quotes around it, if it has any.
std::string_view unquote(std::string_view value);

} // namespace squaresort::detail
