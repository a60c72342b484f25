#pragma once

#include <source_location>

namespace squaresort::detail {

[[noreturn]] void throw_broken_invariant(const char* claim, const std::source_location& place);

/// Asserts what memory safety rests on, in release builds too. A failure is a bug of ours. It
/// throws `error` before the damage is done, so the usual guarantees after a failure hold.
inline void invariant(bool holds, const char* claim,
                      const std::source_location& place = std::source_location::current()) {
  if (!holds) [[unlikely]]
    throw_broken_invariant(claim, place);
}

} // namespace squaresort::detail
