#pragma once

#include "formats/file_format.hpp"

namespace squaresort::detail {

/// The rows of NumPy arrays. The first file gives their type; until then they are float64.
std::unique_ptr<file_format> make_npy_format(const file_job& job);

} // namespace squaresort::detail
