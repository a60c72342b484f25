#include "formats/sniff/containers.hpp"

#include "formats/sniff/container_structure.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

using namespace std::string_view_literals;

bool never(std::string_view /*start*/, bool /*whole*/) { return false; }
bool always(std::string_view /*start*/, bool /*whole*/) { return true; }

constexpr std::string_view export_rows = "export its rows as text first";
constexpr std::string_view export_array = "export its array as bare numbers first";

constexpr container compressed(std::string_view kind, std::string_view magic,
                               bool (*is_well_formed)(std::string_view, bool),
                               std::string_view suffixes, std::string_view command,
                               const codec& decoder, bool is_never_text) {
  return {kind, magic, is_well_formed, suffixes, command, {}, {}, is_never_text, 0, &decoder};
}

constexpr container wide_text(std::string_view kind, std::string_view mark,
                              std::string_view command,
                              text_encoding encoding = text_encoding::bytes) {
  return {kind, mark, never, "", command, {}, {}, true, 0, nullptr, encoding};
}

/// A block of the user's own may go before the magic.
constexpr container hdf5_at(std::size_t offset) {
  return {"an HDF5 file",
          "\x89HDF\r\n\x1a\n",
          well_formed::hdf5,
          ".h5 .hdf5 .nc ",
          "",
          export_array,
          {},
          false,
          offset};
}

// clang-format off
constexpr std::array containers{
    compressed("gzip data", "\x1f\x8b\x08", well_formed::gzip, ".gz .tgz .bgz ",
               "gzip -dc", gzip_codec, true),
    compressed("zstd data", "\x28\xb5\x2f\xfd", well_formed::zstd, ".zst .zstd ",
               "zstd -dc", zstd_codec, true),
    compressed("xz data", "\xfd" "7zXZ\0"sv, well_formed::xz, ".xz ", "xz -dc", xz_codec, true),
    compressed("bzip2 data", "BZh", well_formed::bzip2, ".bz2 ", "bzip2 -dc", bzip2_codec, false),
    compressed("lz4 data", "\x04\x22\x4d\x18", well_formed::lz4, ".lz4 ", "lz4 -dc", lz4_codec, false),
    container{"lz4 data in the legacy form", "\x02\x21\x4c\x18", never, ".lz4 ", "lz4 -dc"},
    container{"lzma data", "\x5d\0\0"sv, never, ".lzma ", "xz -dc"},
    container{"lzip data", "LZIP\1", never, ".lz ", "lzip -dc"},
    container{"lzop data", "\x89LZO\0\r\n\x1a\n"sv, always, "", "lzop -dc"},
    container{"compress data", "\x1f\x9d", never, ".z ", "gzip -dc"},
    container{"an xlsx workbook", "PK\3\4", well_formed::xlsx, ".xlsx ", "", export_rows},
    container{"an xls workbook or another Office file", "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1",
              well_formed::xls, ".xls ", "", export_rows},
    container{"a zip archive", "PK\3\4", well_formed::zip, ".zip .npz ", "unzip -p"},
    container{"a zip archive", "PK\5\6", never, ".zip .npz ", "unzip -p"},
    container{"a 7z archive", "7z\xbc\xaf\x27\x1c", well_formed::seven_zip, ".7z ", "7z x -so"},
    container{"a tar archive", "ustar", well_formed::tar, ".tar ", "tar -xOf", {}, {}, false, 257},
    container{"a NumPy array file", "\x93NUMPY", well_formed::npy, ".npy ", "",
              "sort it in its own format", "npy"},
    container{"a Parquet file", "PAR1", well_formed::parquet, ".parquet .pq ", "", "give it the format parquet"},
    container{"an Arrow file", "ARROW1\0\0"sv, well_formed::arrow_file, ".arrow .feather ", "",
              export_rows},
    container{"an Arrow stream", "\xff\xff\xff\xff", well_formed::arrow_stream, ".arrow .arrows ", "",
              export_rows},
    container{"an Avro file", "Obj\1", well_formed::avro, ".avro ", "", export_rows},
    container{"an SQLite database", "SQLite format 3\0"sv, always, "", "", export_rows},
    hdf5_at(0), hdf5_at(512), hdf5_at(1024), hdf5_at(2048),
    container{"a MATLAB file", "MATLAB ", well_formed::matlab, "", "", export_array},
    wide_text("UTF-32 text", "\xff\xfe\0\0"sv, "iconv -f UTF-32 -t UTF-8"),
    wide_text("UTF-32 text", "\0\0\xfe\xff"sv, "iconv -f UTF-32 -t UTF-8"),
    wide_text("UTF-16 text", "\xff\xfe", "iconv -f UTF-16 -t UTF-8", text_encoding::utf16_little),
    wide_text("UTF-16 text", "\xfe\xff", "iconv -f UTF-16 -t UTF-8", text_encoding::utf16_big),
};
// clang-format on

constexpr container unmarked_big_endian =
    wide_text("UTF-16 text without a byte-order mark", "", "iconv -f UTF-16BE -t UTF-8",
              text_encoding::utf16_big);
constexpr container unmarked_little_endian =
    wide_text("UTF-16 text without a byte-order mark", "", "iconv -f UTF-16LE -t UTF-8",
              text_encoding::utf16_little);

/// In any script, UTF-16 shows by the NUL in its line ends, which is always on the same side. Where
/// the first line is too long for that, it shows by one in most characters, if those are Latin.
const container* unmarked_utf16(std::string_view start) {
  if (start.size() % 2 != 0 || start.find('\0') == std::string_view::npos) return nullptr;
  // For even and odd offsets.
  std::array<std::size_t, 2> zeros{};
  std::array<std::size_t, 2> line_ends{};
  std::array<std::size_t, 2> bare_newlines{};
  for (std::size_t at = 0; at < start.size(); ++at) {
    const char other_half = start[at ^ 1U];
    if (start[at] == '\n' && other_half != 0) ++bare_newlines.at(at % 2);
    if (start[at] != 0) continue;
    if (other_half == 0) return nullptr;
    ++(other_half == '\n' ? line_ends : zeros).at(at % 2);
  }
  // Some scripts have the byte of a newline within their characters, but none has it on both sides.
  const auto fits = [&](std::size_t side) {
    return line_ends.at(1 - side) == 0 && (line_ends.at(side) > std::ranges::min(bare_newlines) ||
                                           zeros.at(side) > start.size() * 3 / 8);
  };
  return fits(0) ? &unmarked_big_endian : fits(1) ? &unmarked_little_endian : nullptr;
}

/// Wide text has a NUL in each line end, and compressed data has one in its header.
bool are_plain_lines(std::string_view text, bool whole) {
  return text.find('\0') == std::string_view::npos &&
         (whole ? text.ends_with('\n') : text.find('\n') != std::string_view::npos);
}

/// Some magics are ordinary numbers, such as -1, and a job may have many inputs open at once.
bool needs_long_look(const container& suspect, bool expected_lines) {
  constexpr std::array far_reaching{well_formed::gzip, well_formed::zstd, well_formed::xlsx,
                                    well_formed::avro};
  return (expected_lines && suspect.is_never_text) ||
         std::ranges::count(far_reaching, suspect.is_well_formed) > 0;
}

/// zstd and LZ4 both allow skippable frames in front, so what follows those must tell.
const container* after_skippable_frames(byte_reader& bytes, const std::stop_token& stop) {
  if (well_formed::skippable_bytes(bytes.peek(page_bytes, stop)) == 0) return nullptr;
  const std::string_view start = bytes.peek(mib, stop);
  const std::uint64_t skipped = well_formed::skippable_bytes(start);
  const container* named = nullptr;
  for (const container& each : containers) {
    if (each.decoder != &zstd_codec && each.decoder != &lz4_codec) continue;
    const std::string_view rest = start.substr(std::min<std::uint64_t>(skipped, start.size()));
    if (rest.starts_with(each.magic) && each.is_well_formed(rest, start.size() < mib)) return &each;
    if (has_suffix(bytes.origin().path, each.suffixes)) named = &each;
  }
  return named;
}

} // namespace

bool has_suffix(const std::string& path, std::string_view suffixes) {
  return is_among_suffixes(to_lower(std::filesystem::path(path).extension().native()), suffixes);
}

const container* identify_container(byte_reader& bytes, std::optional<char> terminator,
                                    const std::stop_token& stop) {
  if (const container* const found = after_skippable_frames(bytes, stop)) return found;
  for (const container& each : containers) {
    const std::string_view page = bytes.peek(page_bytes, stop);
    if (!page.substr(std::min(each.magic_offset, page.size())).starts_with(each.magic)) continue;
    const std::size_t look_bytes = needs_long_look(each, terminator.has_value()) ? mib : page_bytes;
    const std::string_view start = bytes.peek(look_bytes, stop);
    const bool whole = start.size() < look_bytes;
    if (has_suffix(bytes.origin().path, each.suffixes) || each.is_well_formed(start, whole) ||
        (terminator && each.is_never_text &&
         !(terminator == '\n' && are_plain_lines(start.substr(each.magic.size()), whole))))
      return &each;
  }
  if (terminator != '\n') return nullptr;
  return unmarked_utf16(bytes.peek(page_bytes, stop).substr(0, page_bytes));
}

} // namespace squaresort::detail
