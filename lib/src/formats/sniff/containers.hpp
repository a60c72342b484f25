#pragma once

#include "formats/compression/codec.hpp"
#include "formats/convert/wide_text.hpp"

namespace squaresort::detail {

/// A kind of file whose bytes are not records: a compressed file, an archive, or another program's
/// table or array.
struct container {
  std::string_view kind; ///< As in "gzip data".
  std::string_view magic;
  /// Whether what follows the magic is well formed. Numbers and text can begin with any bytes, so
  /// the magic alone is no evidence. `whole` says that `start` is all of the file.
  bool (*is_well_formed)(std::string_view start, bool whole);
  std::string_view suffixes; ///< Each ends in a space. With the magic, one is evidence too.
  std::string_view command;  ///< Writes the contents to standard output; may be empty.
  std::string_view advice{}; ///< Where there is no command.
  std::string_view format{}; ///< The name of the format that is meant for it, if any.
  /// In place of lines, the magic is enough unless plain lines follow it.
  bool is_never_text = false;
  std::size_t magic_offset = 0;
  const codec* decoder = nullptr;                ///< If we can decompress it.
  text_encoding encoding = text_encoding::bytes; ///< If it is text that we can convert.
};

/// Whether the path ends in one of `suffixes`, each of which ends in a space. Case does not count.
bool has_suffix(const std::string& path, std::string_view suffixes);
inline bool is_among_suffixes(const std::string& suffix, std::string_view suffixes) {
  return !suffix.empty() && suffixes.find(suffix + ' ') != std::string_view::npos;
}

/// What the file evidently is; null for anything else. `terminator` is given if lines are expected.
/// It only looks ahead: by a page, or by a mebibyte where some magics match.
const container* identify_container(byte_reader& bytes, std::optional<char> terminator,
                                    const std::stop_token& stop);

} // namespace squaresort::detail
