#include "formats/compression/codec.hpp"
#include "support/bytes.hpp"

#define ZSTD_STATIC_LINKING_ONLY // For the estimates of memory, which the shared library has too.
#include <zstd.h>
#include <zstd_errors.h>

namespace squaresort::detail {
namespace {

constexpr std::size_t zstd_member_bytes = mib;

std::size_t zstd_checked(std::size_t result) {
  if (ZSTD_isError(result) == 0) return result;
  if (ZSTD_getErrorCode(result) == ZSTD_error_memory_allocation) throw std::bad_alloc();
  throw damaged_data(ZSTD_getErrorName(result));
}

class zstd_decoder final : public member_decoder {
public:
  explicit zstd_decoder(window_claim claim) : claim_(std::move(claim)) {
    if (!state_) throw std::bad_alloc();
    zstd_checked(ZSTD_DCtx_setParameter(state_.get(), ZSTD_d_windowLogMax, ZSTD_WINDOWLOG_MAX));
  }

  void begin(std::string_view start) override {
    ZSTD_frameHeader header{};
    if (zstd_checked(ZSTD_getFrameHeader(&header, start.data(), start.size())) == 0 &&
        header.frameType == ZSTD_frame) {
      claim_(zstd_checked(ZSTD_decodingBufferSize_min(header.windowSize, header.frameContentSize)));
    }
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const std::size_t wanted = zstd_checked(ZSTD_decompressStream(state_.get(), &to, &from));
    in.remove_prefix(from.pos);
    out = out.subspan(to.pos);
    return wanted == 0;
  }

  [[nodiscard]] std::optional<extent> measure(std::string_view start) const override {
    const unsigned long long plain = ZSTD_getFrameContentSize(start.data(), start.size());
    if (plain >= ZSTD_CONTENTSIZE_ERROR) return std::nullopt;
    const std::size_t encoded = ZSTD_findFrameCompressedSize(start.data(), start.size());
    if (ZSTD_isError(encoded) != 0) return std::nullopt;
    return extent{encoded, plain};
  }

private:
  window_claim claim_;
  std::unique_ptr<ZSTD_DCtx, std::size_t (*)(ZSTD_DCtx*)> state_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class zstd_encoder final : public member_encoder {
public:
  explicit zstd_encoder(int level) {
    if (!state_) throw std::bad_alloc();
    zstd_checked(ZSTD_CCtx_setParameter(state_.get(), ZSTD_c_compressionLevel, level));
    zstd_checked(ZSTD_CCtx_setParameter(state_.get(), ZSTD_c_checksumFlag, 1));
  }

  std::size_t encode(std::string_view plain, std::span<char> out) override {
    return zstd_checked(
        ZSTD_compress2(state_.get(), out.data(), out.size(), plain.data(), plain.size()));
  }

private:
  std::unique_ptr<ZSTD_CCtx, std::size_t (*)(ZSTD_CCtx*)> state_{ZSTD_createCCtx(), ZSTD_freeCCtx};
};

} // namespace

constexpr codec_library zstd_library{
    .least_level = 1,
    .usual_level = 3,
    .most_level = 22,
    .member_bytes = zstd_member_bytes,
    .trailer = {},
    .make_decoder = [](window_claim claim) -> std::unique_ptr<member_decoder> {
      return std::make_unique<zstd_decoder>(std::move(claim));
    },
    .make_encoder = [](int level) -> std::unique_ptr<member_encoder> {
      return std::make_unique<zstd_encoder>(level);
    },
    .encoder_bytes =
        [](int level) {
          return ZSTD_estimateCCtxSize_usingCParams(ZSTD_getCParams(level, zstd_member_bytes, 0));
        }};

} // namespace squaresort::detail
