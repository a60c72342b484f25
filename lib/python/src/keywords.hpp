#pragma once

#include "messages.hpp"

#include <squaresort/options.hpp>

namespace squaresort::python {

/// What the keywords of one call say.
struct request {
  file_job job;
  options settings;
};

/// A keyword that is None keeps its default, and any other overrides the file that `config` names.
/// Without `for_files`, those that only a file job has are unknown. Throws `usage_error`.
request read_keywords(const nb::dict& given, bool for_files);

/// The names of all that a file job takes.
nb::list keyword_names();

} // namespace squaresort::python
