#include "records/packing/frame_codecs.hpp"

#include "support/features.hpp"

#if SQUARESORT_WITH_LZ4
#include <lz4.h>
#endif
#if SQUARESORT_WITH_ZSTD
// For contexts in our own memory, which the shared library has too.
#define ZSTD_STATIC_LINKING_ONLY
#include <zstd.h>
#endif

namespace squaresort::detail {

ZSTD_CCtx_s* make_zstd([[maybe_unused]] std::span<char> memory) {
#if SQUARESORT_WITH_ZSTD
  for (int window_bits = 18; window_bits >= 10; --window_bits) {
    const ZSTD_compressionParameters sizes = ZSTD_getCParams(1, 1U << window_bits, 0);
    if (ZSTD_estimateCCtxSize_usingCParams(sizes) > memory.size()) continue;
    ZSTD_CCtx* const context = ZSTD_initStaticCCtx(memory.data(), memory.size());
    ZSTD_CCtx_setParameter(context, ZSTD_c_compressionLevel, 1);
    ZSTD_CCtx_setParameter(context, ZSTD_c_windowLog, window_bits);
    ZSTD_CCtx_setParameter(context, ZSTD_c_hashLog, static_cast<int>(sizes.hashLog));
    return context;
  }
#endif
  return nullptr;
}

std::size_t compress_by_lz4([[maybe_unused]] std::string_view bytes,
                            [[maybe_unused]] std::span<char> out) {
#if SQUARESORT_WITH_LZ4
  return static_cast<std::size_t>(LZ4_compress_default(
      bytes.data(), out.data(), static_cast<int>(bytes.size()), static_cast<int>(out.size())));
#else
  return 0;
#endif
}

std::size_t compress_by_zstd([[maybe_unused]] ZSTD_CCtx_s* context,
                             [[maybe_unused]] std::string_view bytes,
                             [[maybe_unused]] std::span<char> out) {
#if SQUARESORT_WITH_ZSTD
  const std::size_t size =
      ZSTD_compress2(context, out.data(), out.size(), bytes.data(), bytes.size());
  if (ZSTD_isError(size) == 0) return size;
#endif
  return 0;
}

// Both libraries' errors are negative. A checkpoint may come from a build that had them.
std::size_t decompress_frame(frame_codec codec, [[maybe_unused]] std::string_view stored,
                             [[maybe_unused]] std::span<char> out,
                             [[maybe_unused]] std::span<char> state) {
  if (codec == frame_codec::lz4) {
#if SQUARESORT_WITH_LZ4
    return static_cast<std::size_t>(LZ4_decompress_safe(
        stored.data(), out.data(), static_cast<int>(stored.size()), static_cast<int>(out.size())));
#else
    throw_missing_codec("lz4");
#endif
  }
  if (codec != frame_codec::zstd) return SIZE_MAX;
#if SQUARESORT_WITH_ZSTD
  ZSTD_DCtx* const context = ZSTD_initStaticDCtx(state.data(), state.size());
  return context != nullptr
             ? ZSTD_decompressDCtx(context, out.data(), out.size(), stored.data(), stored.size())
             : ZSTD_decompress(out.data(), out.size(), stored.data(), stored.size());
#else
  throw_missing_codec("zstd");
#endif
}

} // namespace squaresort::detail
