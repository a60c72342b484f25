#include "formats/compression/codec.hpp"

#include <bzlib.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

/// A level is the size of a block, in these units. The manual of bzip2 gives the memory for it.
constexpr std::size_t bzip2_level_bytes = 100'000;

void bzip2_check(int status) {
  if (status == BZ_MEM_ERROR) throw std::bad_alloc();
  if (status < 0) throw damaged_data("it cannot be decoded, or a checksum is wrong");
}

class bzip2_decoder final : public member_decoder {
public:
  explicit bzip2_decoder(window_claim claim) : claim_(std::move(claim)) {}
  bzip2_decoder(const bzip2_decoder&) = delete;
  bzip2_decoder& operator=(const bzip2_decoder&) = delete;
  ~bzip2_decoder() override { BZ2_bzDecompressEnd(&state_); }

  void begin(std::string_view start) override {
    const int level = start.size() > 3 ? std::clamp(start[3] - '0', 1, 9) : 1;
    claim_((1 + 4 * static_cast<std::size_t>(level)) * bzip2_level_bytes);
    BZ2_bzDecompressEnd(&state_);
    bzip2_check(BZ2_bzDecompressInit(&state_, 0, 0));
  }

  bool decode(std::string_view& in, std::span<char>& out) override {
    state_.next_in = const_cast<char*>(in.data());
    state_.next_out = out.data();
    state_.avail_in = static_cast<unsigned>(in.size());
    state_.avail_out = static_cast<unsigned>(out.size());
    const int status = BZ2_bzDecompress(&state_);
    bzip2_check(status);
    in.remove_prefix(in.size() - state_.avail_in);
    out = out.last(state_.avail_out);
    return status == BZ_STREAM_END;
  }

private:
  window_claim claim_;
  bz_stream state_{};
};

class bzip2_encoder final : public member_encoder {
public:
  explicit bzip2_encoder(int level) : level_(level) {}

  std::size_t encode(std::string_view plain, std::span<char> out) override {
    auto size = static_cast<unsigned>(out.size());
    char* const from = plain.empty() ? out.data() : const_cast<char*>(plain.data()); // Never null.
    bzip2_check(BZ2_bzBuffToBuffCompress(out.data(), &size, from,
                                         static_cast<unsigned>(plain.size()), level_, 0, 0));
    return size;
  }

private:
  int level_;
};

} // namespace

constexpr codec_library bzip2_library{
    .least_level = 1,
    .usual_level = 9,
    .most_level = 9,
    .member_bytes = 9 * bzip2_level_bytes - 1000,
    .trailer = {},
    .make_decoder = [](window_claim claim) -> std::unique_ptr<member_decoder> {
      return std::make_unique<bzip2_decoder>(std::move(claim));
    },
    .make_encoder = [](int level) -> std::unique_ptr<member_encoder> {
      return std::make_unique<bzip2_encoder>(level);
    },
    .encoder_bytes =
        [](int level) { return (4 + 8 * static_cast<std::size_t>(level)) * bzip2_level_bytes; }};

} // namespace squaresort::detail
