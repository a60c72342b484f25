#include "formats/compression/codec.hpp"
#include "support/data.hpp"
#include "support/guarded.hpp"

#include <zlib.h>

namespace squaresort::test {
namespace {

using namespace detail;

std::string words_to_pack(std::size_t num_bytes) {
  std::string text;
  for (std::uint64_t i = 0; text.size() < num_bytes; ++i)
    text += std::to_string(random_at(1, i) % 5000) + " abc\n";
  return text.substr(0, num_bytes);
}

/// Decodes into a buffer of `step_bytes`, again and again.
std::string decoded(const codec& kind, std::string_view encoded, std::size_t step_bytes) {
  const guarded<char> input(std::vector(encoded.begin(), encoded.end()), guarded_end::back);
  const guarded<char> room(step_bytes, guarded_end::back);
  const std::unique_ptr<member_decoder> decoder = kind.library().make_decoder([](std::uint64_t) {});
  std::string_view rest = view(input.span);
  decoder->begin(rest);
  std::string plain;
  for (bool ended = false; !ended;) {
    std::span<char> out = room.span;
    ended = decoder->decode(rest, out);
    plain.append(room.span.data(), out.data());
  }
  return plain;
}

TEST(Codecs, StayWithinTheirBuffers) {
  for (const codec* const kind : all_codecs) {
    for (const std::size_t size : {1U, 17U, 4095U, 60'001U}) {
      const std::string text = words_to_pack(size);
      const guarded<char> plain(std::vector(text.begin(), text.end()), guarded_end::back);
      const guarded<char> room(most_encoded_bytes(size), guarded_end::back);
      const std::size_t used = kind->library().make_encoder(1)->encode(view(plain.span), room.span);
      for (const std::size_t step : {size, size / 7 + 1})
        EXPECT_TRUE(same_bytes(decoded(*kind, view(room.span.first(used)), step), text))
            << kind->name;
    }
  }
}

/// ISA-L before 2.32 takes such a place for the end of the stream, on aarch64.
TEST(Codecs, GzipGoesOnWhereABlockEndsWithTheBuffer) {
  // With so few letters, the end of a block is decoded in one step with the last of them.
  std::string text = random_bytes(400'000, 1);
  for (char& each : text) each = static_cast<char>('a' + (each & 1));
  std::string packed(2 * text.size(), '\0');
  z_stream stream{};
  ASSERT_EQ(deflateInit2(&stream, 6, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_HUFFMAN_ONLY), Z_OK);
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(text.data()));
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = static_cast<uInt>(packed.size());
  while (stream.total_in < text.size()) {
    stream.avail_in = static_cast<uInt>(std::min<std::size_t>(
        40 + random_at(2, stream.total_in) % 40, text.size() - stream.total_in));
    deflate(&stream, Z_BLOCK);
  }
  ASSERT_EQ(deflate(&stream, Z_FINISH), Z_STREAM_END);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  for (std::size_t step = 1000; step < 200'000; step = step * 9 / 8)
    ASSERT_TRUE(same_bytes(decoded(gzip_codec, packed, step), text)) << step;
}

} // namespace
} // namespace squaresort::test
