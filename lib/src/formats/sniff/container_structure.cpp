#include "formats/sniff/container_structure.hpp"

#include "formats/compression/crc.hpp"
#include "support/bytes.hpp"
#include "support/text.hpp"

#include <xxhash.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <memory>

namespace squaresort::detail::well_formed {
namespace {

using namespace std::string_view_literals;

/// Like `substr`, but empty beyond the end.
std::string_view part(std::string_view bytes, std::uint64_t offset,
                      std::size_t length = std::string_view::npos) {
  return bytes.substr(std::min<std::uint64_t>(offset, bytes.size()), length);
}

/// A little-endian number. Bytes beyond the end count as 0.
std::uint64_t number_at(std::string_view bytes, std::uint64_t offset, std::size_t length = 1) {
  std::uint64_t value = 0;
  const std::string_view digits = part(bytes, offset, length);
  for (std::size_t i = 0; i < digits.size(); ++i)
    value |= std::uint64_t{static_cast<unsigned char>(digits[i])} << (8 * i);
  return value;
}

bool is_among(std::uint64_t value, std::initializer_list<std::uint64_t> allowed) {
  return std::ranges::find(allowed, value) != allowed.end();
}

bool has_crc(std::string_view bytes, std::size_t crc_offset, std::string_view covered) {
  return !covered.empty() && number_at(bytes, crc_offset, 4) == crc_of(covered);
}

bool is_skippable_frame(std::string_view bytes) {
  return number_at(bytes, 0, 4) >> 4U == 0x184d2a5;
}

/// The length of a zstd frame, found by going from block to block; 0 if it is none.
std::uint64_t zstd_frame_bytes(std::string_view frame) {
  constexpr std::uint64_t max_block_bytes = 128 * kib;
  constexpr std::uint64_t repeated_byte = 1;
  constexpr std::uint64_t reserved = 3;
  const std::uint64_t flags = number_at(frame, 4);
  if (!frame.starts_with("\x28\xb5\x2f\xfd") || (flags & 0x18U) != 0) return 0;
  const std::uint64_t has_window = (flags & 0x20U) == 0 ? 1 : 0;
  const std::uint64_t size_bytes = flags >> 6U == 0 ? 1 - has_window : 1U << (flags >> 6U);
  std::uint64_t at = 5 + has_window + (1U << (flags & 3U)) / 2 + size_bytes;
  while (at + 3 <= frame.size()) {
    const std::uint64_t header = number_at(frame, at, 3);
    const std::uint64_t type = header >> 1U & 3U;
    const std::uint64_t length = header >> 3U;
    const bool last = (header & 1U) != 0;
    if (type == reserved || length > max_block_bytes || (length == 0 && !last)) return 0;
    at += 3 + (type == repeated_byte ? 1 : length);
    if (last) return at + (flags & 4U); // The flag for a checksum is also its length.
  }
  return at + 3;
}

} // namespace

std::uint64_t skippable_bytes(std::string_view start) {
  std::uint64_t length = 0;
  while (is_skippable_frame(part(start, length))) length += 8 + number_at(start, length + 4, 4);
  return length;
}

bool gzip(std::string_view start, bool /*whole*/) {
  constexpr std::uint64_t last_system = 20;
  const std::uint64_t system = number_at(start, 9);
  if (!is_among(number_at(start, 8), {0, 2, 4}) || (system > last_system && system != 255))
    return false;
  // Either a whole member has the right checksum, or more comes out than one stored block holds.
  std::vector<Bytef> plain(128 * kib);
  z_stream stream{};
  if (inflateInit2(&stream, 16 + MAX_WBITS) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(start.data()));
  stream.avail_in = static_cast<uInt>(start.size());
  stream.next_out = plain.data();
  stream.avail_out = static_cast<uInt>(plain.size());
  const int outcome = inflate(&stream, Z_NO_FLUSH);
  inflateEnd(&stream);
  return outcome == Z_STREAM_END || (outcome == Z_OK && stream.avail_out == 0);
}

bool zstd(std::string_view start, bool whole) {
  bool has_frame = false;
  // A start that is not the whole file may end anywhere, also within a frame's header.
  constexpr std::size_t max_header_bytes = 18;
  while (start.size() > (whole ? 0 : max_header_bytes)) {
    const bool skippable = is_skippable_frame(start);
    const std::uint64_t length = skippable ? 8 + number_at(start, 4, 4) : zstd_frame_bytes(start);
    if (length == 0 || (whole && length > start.size())) return false;
    has_frame = has_frame || !skippable;
    start = part(start, length);
  }
  return has_frame;
}

bool xz(std::string_view start, bool /*whole*/) { return has_crc(start, 8, part(start, 6, 2)); }

bool bzip2(std::string_view start, bool /*whole*/) {
  const std::uint64_t level = number_at(start, 3);
  // After a block's magic and checksum comes a position below 900,000, which no text can spell.
  const bool has_block =
      part(start, 4, 6) == "1AY&SY" && start.size() > 14 && number_at(start, 14) <= 6;
  return level >= '1' && level <= '9' &&
         (has_block || part(start, 4, 10) == "\x17\x72\x45\x38\x50\x90\0\0\0\0"sv);
}

bool lz4(std::string_view start, bool /*whole*/) {
  const std::uint64_t flags = number_at(start, 4);
  const std::size_t length = 2 + (flags & 8U) + 4 * (flags & 1U);
  return (flags & 0xc2U) == 0x40 && (number_at(start, 5) & 0xcfU) == 0x40 &&
         start.size() > 4 + length &&
         number_at(start, 4 + length) == (XXH32(&start[4], length, 0) >> 8U & 0xffU);
}

bool zip(std::string_view start, bool /*whole*/) {
  constexpr std::uint64_t last_version = 63;
  const std::uint64_t name_bytes = number_at(start, 26, 2);
  const std::string_view name = part(start, 30, name_bytes);
  return number_at(start, 4) >= 10 && number_at(start, 4) <= last_version &&
         is_among(number_at(start, 8, 2), {0, 8, 9, 12, 14, 93, 95, 98, 99}) && name_bytes > 0 &&
         name.size() == name_bytes &&
         std::ranges::none_of(name, [](unsigned char c) { return c < ' '; });
}

bool xlsx(std::string_view start, bool whole) {
  return zip(start, whole) && (start.find("xl/workbook") != std::string_view::npos ||
                               start.find("xl/worksheets/") != std::string_view::npos);
}

bool xls(std::string_view start, bool /*whole*/) { return part(start, 28, 2) == "\xfe\xff"; }

bool seven_zip(std::string_view start, bool /*whole*/) {
  return has_crc(start, 8, part(start, 12, 20));
}

bool tar(std::string_view start, bool /*whole*/) {
  constexpr std::size_t header_bytes = 512;
  constexpr std::size_t sum_offset = 148;
  constexpr std::size_t sum_bytes = 8;
  if (start.size() < header_bytes) return false;
  std::uint64_t sum = 0;
  for (std::size_t at = 0; at < header_bytes; ++at)
    sum += at >= sum_offset && at < sum_offset + sum_bytes ? ' ' : number_at(start, at);
  const std::string_view octal = trim(start.substr(sum_offset, sum_bytes));
  std::uint64_t stated = 0;
  std::from_chars(octal.begin(), octal.end(), stated, 8);
  return stated == sum;
}

bool npy(std::string_view start, bool /*whole*/) {
  const std::uint64_t version = number_at(start, 6, 2);
  const std::size_t length_bytes = version == 1 ? 2 : 4;
  const std::string_view header = part(start, 8 + length_bytes, number_at(start, 8, length_bytes));
  return is_among(version, {1, 2, 3}) && header.starts_with('{') &&
         header.find("descr") != std::string_view::npos;
}

bool parquet(std::string_view start, bool whole) {
  // The header of a page in Thrift's compact form: its type, then two sizes. Without any rows, the
  // footer comes first.
  std::size_t at = 6;
  if (number_at(start, 4) != 0x15 || !is_among(number_at(start, 5), {0, 2, 4, 6})) return false;
  if (whole) return start.ends_with("PAR1");
  if (number_at(start, at++) != 0x15) return false;
  while (number_at(start, at) >= 0x80) ++at;
  return number_at(start, at + 1) == 0x15;
}

bool arrow_file(std::string_view start, bool whole) {
  const std::string_view stream = part(start, start.find_first_not_of('\0', 6));
  return (whole && start.size() > 16 && start.ends_with("ARROW1")) ||
         (stream.starts_with("\xff\xff\xff\xff") && arrow_stream(stream, whole));
}

bool arrow_stream(std::string_view start, bool whole) {
  // The first message is a flatbuffer, whose first two fields say version 4 or 5, and that it
  // is a schema, a dictionary or rows.
  const std::uint64_t length = number_at(start, 4, 4);
  const std::string_view message = part(start, 8, length);
  const std::uint64_t table = number_at(message, 0, 4);
  const std::uint64_t fields =
      (table - number_at(message, table, 4)) & 0xffffffffU; // The distance is signed.
  const auto field = [&](std::size_t index, std::size_t num_bytes) {
    const std::uint64_t offset = number_at(message, fields + 4 + 2 * index, 2);
    return offset < 4 ? 0 : number_at(message, table + offset, num_bytes);
  };
  return length % 8 == 0 && (!whole || message.size() == length) && table % 4 == 0 &&
         is_among(number_at(message, fields, 2), {10, 12, 14}) && is_among(field(0, 2), {3, 4}) &&
         is_among(field(1, 1), {1, 2, 3});
}

bool hdf5(std::string_view start, bool /*whole*/) {
  start = part(start, start.find("\x89HDF"));
  const std::uint64_t version = number_at(start, 8);
  const std::size_t widths = version < 2 ? 13 : 9; // Of addresses and of lengths.
  return version <= 3 && is_among(number_at(start, widths), {2, 4, 8}) &&
         is_among(number_at(start, widths + 1), {2, 4, 8});
}

bool matlab(std::string_view start, bool /*whole*/) {
  return part(start, 124, 4) == "\0\1IM"sv; // Version 7.3 is HDF5.
}

bool avro(std::string_view start, bool /*whole*/) {
  return start.find("\x16"
                    "avro.schema") != std::string_view::npos;
}

} // namespace squaresort::detail::well_formed
