#include "formats/compression/codec.hpp"
#include "support/bytes.hpp"

#include <lz4frame.h>

namespace squaresort::detail {
namespace {

std::size_t lz4_checked(std::size_t result) {
  if (LZ4F_isError(result) != 0) throw damaged_data(LZ4F_getErrorName(result));
  return result;
}

class lz4_decoder final : public member_decoder {
public:
  explicit lz4_decoder(window_claim claim) : claim_(std::move(claim)) {
    LZ4F_dctx* made = nullptr;
    LZ4F_createDecompressionContext(&made, LZ4F_VERSION);
    if (made == nullptr) throw std::bad_alloc();
    state_.reset(made);
  }

  /// The library holds a block before and after decoding. A header's sixth byte gives their size.
  void begin(std::string_view start) override {
    if (start.size() < 6 || !start.starts_with(lz4_codec.magic)) return;
    const unsigned size_code = static_cast<unsigned char>(start[5]) >> 4U & 7U;
    claim_(2 * (std::uint64_t{256} << (2 * size_code)) + 128 * kib);
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    std::size_t taken = in.size();
    std::size_t made = out.size();
    const std::size_t wanted =
        lz4_checked(LZ4F_decompress(state_.get(), out.data(), &made, in.data(), &taken, nullptr));
    in.remove_prefix(taken);
    out = out.subspan(made);
    return wanted == 0;
  }

private:
  window_claim claim_;
  std::unique_ptr<LZ4F_dctx, LZ4F_errorCode_t (*)(LZ4F_dctx*)> state_{
      nullptr, LZ4F_freeDecompressionContext};
};

class lz4_encoder final : public member_encoder {
public:
  explicit lz4_encoder(int level) {
    settings_.compressionLevel = level;
    settings_.frameInfo.contentChecksumFlag = LZ4F_contentChecksumEnabled;
  }

  std::size_t encode(std::string_view plain, std::span<char> out) override {
    return lz4_checked(
        LZ4F_compressFrame(out.data(), out.size(), plain.data(), plain.size(), &settings_));
  }

private:
  LZ4F_preferences_t settings_{};
};

} // namespace

constexpr codec_library lz4_library{
    .least_level = 1,
    .usual_level = 1,
    .most_level = 12,
    .member_bytes = mib,
    .trailer = {},
    .make_decoder = [](window_claim claim) -> std::unique_ptr<member_decoder> {
      return std::make_unique<lz4_decoder>(std::move(claim));
    },
    .make_encoder = [](int level) -> std::unique_ptr<member_encoder> {
      return std::make_unique<lz4_encoder>(level);
    },
    .encoder_bytes = [](int /*level*/) { return 400 * kib; }};

} // namespace squaresort::detail
