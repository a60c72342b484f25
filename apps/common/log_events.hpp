#pragma once

#include <cstdint>
#include <span>

namespace squaresort::cli {

/// What a generated line of JSON has beyond the length that its style gives.
inline constexpr std::size_t log_event_bytes = 120;

/// Fills `line`, which has 180 bytes or more, with an event of a service's log. `noise` chooses all
/// but the user's id.
void write_log_event(std::span<char> line, std::uint64_t id, std::uint64_t user,
                     std::uint64_t noise);

} // namespace squaresort::cli
