#include "formats/convert/wide_text.hpp"

#include "formats/convert/conversion.hpp"
#include "records/fixed/number_type.hpp"

#include <utf8proc.h>

namespace squaresort::detail {
namespace {

constexpr std::uint32_t first_high = 0xd800;
constexpr std::uint32_t first_low = 0xdc00;
constexpr std::uint32_t first_paired = 0x10000;
constexpr std::uint32_t surrogate_mask = 0x3ff;

constexpr bool is_high(std::uint32_t unit) { return (unit & ~surrogate_mask) == first_high; }
constexpr bool is_low(std::uint32_t unit) { return (unit & ~surrogate_mask) == first_low; }

class utf16_source final : public block_converter {
public:
  utf16_source(bool big_endian, std::string input_name)
      : block_converter('\n'), big_endian_(big_endian), input_name_(std::move(input_name)) {}

  [[nodiscard]] std::size_t whole_bytes(std::string_view text) const override {
    const std::size_t even = round_down(text.size(), 2);
    return even > 0 && is_high(unit_at(&text[even - 2])) ? even - 2 : even;
  }

  /// Two bytes become three at most, so a block always fits.
  void convert(std::string_view& text, std::size_t /*most_bytes*/, result& into) const override {
    if (text.size() % 2 != 0)
      throw usage_error(input_name_ + " is UTF-16 text, but is cut short within a character");
    char* out = into.out.room(text.size() / 2 * 3);
    for (const char *at = text.data(), *const end = at + text.size(); at < end; at += 2) {
      std::uint32_t point = unit_at(at);
      if (point < 0x80) {
        *out++ = static_cast<char>(point);
        continue;
      }
      if (is_high(point) && at + 2 < end && is_low(unit_at(at + 2))) {
        at += 2;
        point = first_paired + ((point - first_high) << 10U) + (unit_at(at) - first_low);
      }
      out += utf8proc_encode_char(static_cast<utf8proc_int32_t>(point),
                                  reinterpret_cast<utf8proc_uint8_t*>(out));
    }
    into.out.keep(out);
    text = {};
  }

private:
  [[nodiscard]] std::uint32_t unit_at(const char* place) const {
    const auto unit = load<std::uint16_t>(place);
    return big_endian_ ? swap_bytes(unit) : unit;
  }

  bool big_endian_;
  std::string input_name_;
};

class to_utf16 final : public byte_encoder {
public:
  explicit to_utf16(bool big_endian) : big_endian_(big_endian) {}

  /// `plain` is what `utf16_source` has made, so it needs no checks.
  [[nodiscard]] std::string_view encode(std::string_view plain, std::string& room) const override {
    char* out = at_least(room, 2 * plain.size());
    const auto put = [&](std::uint32_t value) {
      const auto unit = static_cast<std::uint16_t>(value);
      store(out, big_endian_ ? swap_bytes(unit) : unit);
      out += 2;
    };
    for (std::size_t at = 0; at < plain.size();) {
      const auto lead = static_cast<std::uint8_t>(plain[at++]);
      const auto length = static_cast<unsigned>(std::countl_one(lead));
      std::uint32_t point = lead & (0x7fU >> length);
      for (unsigned i = 1; i < length; ++i)
        point = point << 6U | (static_cast<std::uint8_t>(plain[at++]) & 0x3fU);
      if (point >= first_paired) put(first_high + ((point - first_paired) >> 10U));
      put(point >= first_paired ? first_low + (point & surrogate_mask) : point);
    }
    return {room.data(), out};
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
