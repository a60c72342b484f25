#pragma once

#include "records/keys/line_key_writer.hpp"

namespace squaresort::detail {

line_key_writer::shuffle shuffle_by_seed(std::uint64_t seed);

/// GNU sort's, given the first `salt_bytes` of its random source: by the MD5 of those and the text.
line_key_writer::shuffle shuffle_by_salt(std::string_view salt);
inline constexpr std::size_t salt_bytes = 16;

} // namespace squaresort::detail
