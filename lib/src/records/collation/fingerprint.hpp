#pragma once

#include "records/collation/collation.hpp"

namespace squaresort::detail {

/// " --collation #HASH", for an order's description. The hash covers every element's weights, how
/// this C library's `strcoll` uses them on some telling texts, and `more`. It does not depend on
/// the locale's name, or on the library's version.
std::string describe_collation(const collation& rules, std::string_view more = {});

} // namespace squaresort::detail
