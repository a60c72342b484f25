#pragma once

#include <squaresort/file_job.hpp>

namespace squaresort::gnu {

/// Throws `usage_error` if, under the environment's locale, GNU sort would give `job` another order
/// than under the C locale.
void require_plain_locale(const file_job& job);

} // namespace squaresort::gnu
