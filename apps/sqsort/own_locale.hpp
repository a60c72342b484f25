#pragma once

#include <optional>
#include <string>

namespace squaresort::gnu {

/// The locale that the environment asks for, as `file_job::locale` takes it. Nothing if any part of
/// it is not installed: then GNU sort stays in the C locale altogether. The process always does.
std::optional<std::string> locale_of_environment();

} // namespace squaresort::gnu
