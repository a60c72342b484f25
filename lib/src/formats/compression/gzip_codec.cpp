#include "formats/compression/codec.hpp"
#include "formats/compression/inflater.hpp"
#include "support/bytes.hpp"
#include "support/invariant.hpp"

#include <libdeflate.h>

// libdeflate encodes. What we write is BGZF: members of under 64 KiB that state their own length,
// and an empty last one.

namespace squaresort::detail {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view bgzf_end =
    "\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0\x1b\0\x03\0\0\0\0\0\0\0\0\0"sv;
constexpr std::size_t bgzf_length_offset = 16;
constexpr std::size_t bgzf_header_bytes = 18;
constexpr std::size_t gzip_footer_bytes = 8;

/// The length of the BGZF member that begins `start`; 0 if it is another kind.
std::size_t bgzf_bytes(std::string_view start) {
  constexpr std::size_t extra_offset = 10;
  if (start.size() < bgzf_header_bytes || start.substr(0, 4) != bgzf_end.substr(0, 4) ||
      start.substr(extra_offset, 6) != bgzf_end.substr(extra_offset, 6))
    return 0;
  return std::size_t{load<std::uint16_t>(&start[bgzf_length_offset])} + 1;
}

class gzip_decoder final : public member_decoder {
public:
  void begin(std::string_view /*start*/) override { stream_.begin(); }
  bool decode(std::string_view& in, std::span<char>& out) override {
    return stream_.decode(in, out);
  }

  [[nodiscard]] std::optional<extent> measure(std::string_view start) const override {
    const std::size_t length = bgzf_bytes(start);
    if (length < bgzf_end.size() || length > start.size()) return std::nullopt;
    return extent{length, load<std::uint32_t>(&start[length - 4])};
  }

  [[nodiscard]] bool needs_successor(std::string_view start) const override {
    return bgzf_bytes(start) > bgzf_end.size();
  }

private:
  inflater stream_;
};

class gzip_encoder final : public member_encoder {
public:
  explicit gzip_encoder(int level)
      : state_(libdeflate_alloc_compressor(level), libdeflate_free_compressor) {
    if (!state_) throw std::bad_alloc();
  }

  std::size_t encode(std::string_view plain, std::span<char> out) override {
    if (plain.empty()) return 0; // It would look like the end.
    const std::size_t deflated = libdeflate_deflate_compress(
        state_.get(), plain.data(), plain.size(), &out[bgzf_header_bytes],
        std::min(out.size(), 64 * kib) - bgzf_header_bytes - gzip_footer_bytes);
    invariant(deflated > 0, "a BGZF member fits its length field");
    const std::size_t length = bgzf_header_bytes + deflated + gzip_footer_bytes;
    bgzf_end.copy(out.data(), bgzf_length_offset);
    store(&out[bgzf_length_offset], static_cast<std::uint16_t>(length - 1));
    store(&out[length - 8], libdeflate_crc32(0, plain.data(), plain.size()));
    store(&out[length - 4], static_cast<std::uint32_t>(plain.size()));
    return length;
  }

private:
  std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> state_;
};

} // namespace

constexpr codec_library gzip_library{
    .least_level = 1,
    .usual_level = 6,
    .most_level = 12,
    .member_bytes = 0xff00,
    .trailer = bgzf_end,
    .make_decoder = [](window_claim /*claim*/) -> std::unique_ptr<member_decoder> {
      return std::make_unique<gzip_decoder>();
    },
    .make_encoder = [](int level) -> std::unique_ptr<member_encoder> {
      return std::make_unique<gzip_encoder>(level);
    },
    .encoder_bytes = [](int level) { return level < 10 ? 700 * kib : 9 * mib; }};

} // namespace squaresort::detail
