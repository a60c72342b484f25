#include "records/keys/key_bytes.hpp"

#include <utf8proc.h>

#include <array>

namespace squaresort::detail {

char* put_folded_text(char* out, std::string_view text) {
  while (!text.empty()) {
    const char c = text.front();
    utf8proc_int32_t point = 0;
    const utf8proc_ssize_t length =
        static_cast<std::uint8_t>(c) < 0x80
            ? 0
            : utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                               std::ssize(text), &point);
    if (length <= 0) {
      out = put_text_byte(out, c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c);
      text.remove_prefix(1);
      continue;
    }
    std::array<utf8proc_int32_t, 4> folded{}; // Unicode folds to three at most.
    const utf8proc_ssize_t count =
        utf8proc_decompose_char(point, folded.data(), folded.size(), UTF8PROC_CASEFOLD, nullptr);
    for (utf8proc_ssize_t i = 0; i < count; ++i) {
      out += utf8proc_encode_char(folded.at(static_cast<std::size_t>(i)),
                                  reinterpret_cast<utf8proc_uint8_t*>(out));
    }
    text.remove_prefix(static_cast<std::size_t>(length));
  }
  *out++ = key_byte::text_end;
  return out;
}

} // namespace squaresort::detail
