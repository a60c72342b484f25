#pragma once

#include "formats/file_format.hpp"
#include "formats/format_context.hpp"

namespace squaresort::detail {

/// The records of `format`, each with the size of its group. The sort must be a unique one.
std::unique_ptr<file_format> with_counts(std::unique_ptr<file_format> format);

/// The records of `format` in a random order. A record's place in it depends only on the seed, and
/// on its number among the records of all inputs.
std::unique_ptr<file_format> shuffled(std::unique_ptr<file_format> format,
                                      const format_context& context);

} // namespace squaresort::detail
