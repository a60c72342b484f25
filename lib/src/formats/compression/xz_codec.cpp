#include "formats/compression/codec.hpp"
#include "support/bytes.hpp"

#include <lzma.h>

#include <array>

namespace squaresort::detail {
namespace {

constexpr std::uint32_t xz_member_bytes = mib;

void xz_check(lzma_ret status) {
  if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
  if (status == LZMA_OPTIONS_ERROR) throw damaged_data("it uses options that liblzma lacks");
  // A buffer error only says that a call made no progress, which the caller sees too.
  if (status != LZMA_OK && status != LZMA_STREAM_END && status != LZMA_BUF_ERROR)
    throw damaged_data("it cannot be decoded, or a checksum is wrong");
}

class xz_decoder final : public member_decoder {
public:
  explicit xz_decoder(window_claim claim) : claim_(std::move(claim)) {}
  xz_decoder(const xz_decoder&) = delete;
  xz_decoder& operator=(const xz_decoder&) = delete;
  ~xz_decoder() override { lzma_end(&state_); }

  void begin(std::string_view /*start*/) override {
    xz_check(lzma_stream_decoder(&state_, claimed_bytes_, 0));
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    state_.next_in = reinterpret_cast<const std::uint8_t*>(in.data());
    state_.next_out = reinterpret_cast<std::uint8_t*>(out.data());
    state_.avail_in = in.size();
    state_.avail_out = out.size();
    lzma_ret status = LZMA_OK;
    while ((status = lzma_code(&state_, LZMA_RUN)) == LZMA_MEMLIMIT_ERROR) {
      claim_(claimed_bytes_ = lzma_memusage(&state_));
      xz_check(lzma_memlimit_set(&state_, claimed_bytes_));
    }
    xz_check(status);
    in.remove_prefix(in.size() - state_.avail_in);
    out = out.last(state_.avail_out);
    return status == LZMA_STREAM_END;
  }

private:
  window_claim claim_;
  std::uint64_t claimed_bytes_ = 1;
  lzma_stream state_{};
};

class xz_encoder final : public member_encoder {
public:
  explicit xz_encoder(int level) {
    lzma_lzma_preset(&options_, static_cast<std::uint32_t>(level));
    options_.dict_size = std::min(options_.dict_size, xz_member_bytes);
  }

  std::size_t encode(std::string_view plain, std::span<char> out) override {
    std::size_t used = 0;
    xz_check(lzma_stream_buffer_encode(filters().data(), LZMA_CHECK_CRC64, nullptr,
                                       reinterpret_cast<const std::uint8_t*>(plain.data()),
                                       plain.size(), reinterpret_cast<std::uint8_t*>(out.data()),
                                       &used, out.size()));
    return used;
  }

  [[nodiscard]] std::size_t memory_bytes() { return lzma_raw_encoder_memusage(filters().data()); }

private:
  std::array<lzma_filter, 2> filters() {
    return {{{LZMA_FILTER_LZMA2, &options_}, {LZMA_VLI_UNKNOWN, nullptr}}};
  }

  lzma_options_lzma options_{};
};

} // namespace

constexpr codec_library xz_library{
    .least_level = 0,
    .usual_level = 3,
    .most_level = 9,
    .member_bytes = xz_member_bytes,
    .trailer = {},
    .make_decoder = [](window_claim claim) -> std::unique_ptr<member_decoder> {
      return std::make_unique<xz_decoder>(std::move(claim));
    },
    .make_encoder = [](int level) -> std::unique_ptr<member_encoder> {
      return std::make_unique<xz_encoder>(level);
    },
    .encoder_bytes = [](int level) { return xz_encoder(level).memory_bytes(); }};

} // namespace squaresort::detail
