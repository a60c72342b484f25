#pragma once

#include "formats/file_format.hpp"
#include "formats/format_settings.hpp"

namespace squaresort::detail {

/// The rows of NumPy arrays. The first file gives their type; until then they are float64.
std::unique_ptr<file_format> make_npy_format(order_settings order);

} // namespace squaresort::detail
