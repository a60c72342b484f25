#include "formats/convert/wide_text.hpp"

#include "formats/convert/conversion.hpp"
#include "support/invariant.hpp"
#include "support/system/recode.hpp"

#include <fmt/format.h>

namespace squaresort::detail {
namespace {

const char* iconv_name(bool big_endian) { return big_endian ? "UTF-16BE" : "UTF-16LE"; }

class utf16_source final : public block_converter {
public:
  utf16_source(bool big_endian, std::string input_name)
      : block_converter('\n'), big_endian_(big_endian), input_name_(std::move(input_name)) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    const std::size_t even = round_down(text.size(), 2);
    const bool cuts_a_pair =
        even > 0 && (static_cast<std::uint8_t>(text[even - (big_endian_ ? 2 : 1)]) & 0xfcU) == 0xd8;
    return cuts_a_pair ? even - 2 : even;
  }

  /// Two bytes become three at most, so a block always fits.
  void convert(std::string_view& text, std::size_t /*most_bytes*/, result& into) const override {
    const std::size_t size = text.size();
    const std::span out(into.out.room(size / 2 * 3), size / 2 * 3);
    into.out.keep(out.data() + recode(text, iconv_name(big_endian_), "UTF-8", out));
    if (text.empty()) return;
    throw usage_error(fmt::format(
        "{} is UTF-16 text, but {} at byte {}; mend it, or leave such characters out with iconv -c "
        "-f UTF-16 -t UTF-8",
        input_name_,
        text.size() == 1 ? "is cut short within a character" : "has half a surrogate pair",
        into.position + size - text.size()));
  }

private:
  bool big_endian_;
  std::string input_name_;
};

class to_utf16 final : public byte_encoder {
public:
  explicit to_utf16(bool big_endian) : big_endian_(big_endian) {}

  [[nodiscard]] std::string_view encode(std::string_view plain, std::string& room) const override {
    const std::span out(at_least(room, 2 * plain.size()), 2 * plain.size());
    const std::size_t size = recode(plain, "UTF-8", iconv_name(big_endian_), out);
    invariant(plain.empty(), "text that was UTF-16 is valid UTF-8");
    return {out.data(), size};
  }

private:
  bool big_endian_;
};

} // namespace

byte_reader read_wide_text(byte_reader wide, text_encoding encoding, const read_limits& limits) {
  const input_file& input = wide.origin();
  auto converter =
      std::make_unique<utf16_source>(encoding == text_encoding::utf16_big, input.name());
  constexpr std::size_t part_of_a_batch = 4; // A table's reader has batches too.
  return {std::make_unique<conversion>(std::move(wide), std::move(converter), limits,
                                       part_of_a_batch, 0),
          input};
}

const byte_encoder* wide_text_encoder(text_encoding encoding) {
  static const to_utf16 little(false);
  static const to_utf16 big(true);
  if (encoding == text_encoding::bytes) return nullptr;
  return encoding == text_encoding::utf16_big ? &big : &little;
}

} // namespace squaresort::detail
