#include "support/invariant.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <filesystem>

namespace squaresort::detail {

void throw_broken_invariant(const char* claim, const std::source_location& place) {
  throw error(fmt::format("internal error at {}:{}: expected that {}; please report this",
                          std::filesystem::path(place.file_name()).filename().native(),
                          place.line(), claim));
}

} // namespace squaresort::detail
