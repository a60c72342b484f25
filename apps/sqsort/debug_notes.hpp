#pragma once

#include "formats/lines/line_settings.hpp"
#include "sqsort/command_line.hpp"

namespace squaresort::gnu {

/// What `--debug` says of the locale and the keys before any line is read, one sentence each.
/// `options` are those of the command.
std::vector<std::string> debug_notes(const command& given, const detail::line_options& options,
                                     bool has_locale);

} // namespace squaresort::gnu
