#pragma once

#include "records/packing/frames.hpp"

struct ZSTD_CCtx_s;

// The libraries that compress frames. A build may lack either.
namespace squaresort::detail {

inline constexpr frame_codec quick_codec =
    SQUARESORT_WITH_LZ4 != 0 ? frame_codec::lz4 : frame_codec::none;

/// A context for level 1, with the longest window for which `memory` has room; or else null.
ZSTD_CCtx_s* make_zstd(std::span<char> memory);

// These return how much of `out` they have used, or 0 if it is too small.
std::size_t compress_by_lz4(std::string_view bytes, std::span<char> out);
std::size_t compress_by_zstd(ZSTD_CCtx_s* context, std::string_view bytes, std::span<char> out);

/// Returns how much it has made at the front of `out`, or more than its size if `stored` is
/// damaged. `state` is used if it is large enough.
std::size_t decompress_frame(frame_codec codec, std::string_view stored, std::span<char> out,
                             std::span<char> state);

} // namespace squaresort::detail
