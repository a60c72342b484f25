#include "formats/cells/code_pages.hpp"

#include "records/keys/key_bytes.hpp"
#include "support/text.hpp"

#include <utf8proc.h>

namespace squaresort::detail {
namespace {

constexpr unsigned byte_at(std::string_view text, std::size_t at) {
  return at < text.size() ? static_cast<unsigned char>(text[at]) : 0U;
}

constexpr bool letter_at(std::string_view text, std::size_t at) {
  return at < text.size() && is_letter(text[at]);
}

struct code_page_votes {
  explicit code_page_votes(std::string_view text) {
    bool after_letter = false;
    for (std::size_t at = 0; at < text.size();) {
      const std::size_t length = byte_at(text, at) < 0x80 ? 1 : take(text.substr(at), after_letter);
      after_letter = length == 1 && is_letter(text[at]);
      at += length;
    }
  }

  /// Returns the length of the character at the front.
  std::size_t take(std::string_view text, bool after_letter) {
    utf8proc_int32_t point = 0;
    const utf8proc_ssize_t length = utf8proc_iterate(
        reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text), &point);
    if (length > 0) {
      // A Latin letter with an accent has plain ones beside it. Greek and Russian have none, but
      // never fold to another character of GB 2312.
      const bool may_be_chinese = length == 2 && byte_at(text, 1) >= 0xa1 && !after_letter &&
                                  !letter_at(text, 2) && byte_at(text, 0) != 0xce &&
                                  byte_at(text, 0) != 0xd0;
      utf8 += may_be_chinese ? 0 : 1;
      return static_cast<std::size_t>(length);
    }
    const bool is_alone = byte_at(text, 1) < 0x40 || (letter_at(text, 1) && letter_at(text, 2));
    // Straight after a letter, it could as well be an accented one as the start of a pair.
    if (is_alone || !after_letter) ++(is_alone ? single_byte : double_byte);
    ++not_utf8;
    return is_alone ? 1 : 2;
  }

  [[nodiscard]] code_page winner() const {
    if (utf8 > not_utf8) return code_page::utf8;
    if (single_byte + double_byte == 0) return code_page::unknown;
    return double_byte > single_byte ? code_page::double_byte : code_page::single_byte;
  }

  std::size_t utf8 = 0;
  std::size_t not_utf8 = 0;
  std::size_t single_byte = 0;
  std::size_t double_byte = 0;
};

} // namespace

code_page guess_code_page(std::string_view text) { return code_page_votes(text).winner(); }

char* put_folded_cell(char* out, std::string_view value, code_page of_file) {
  code_page page = of_file;
  if (page == code_page::unknown || page == code_page::utf8) {
    const code_page_votes own(value);
    if (page == code_page::unknown || own.not_utf8 > 0) page = own.winner();
  }
  if (page == code_page::utf8) return put_folded_text(out, value);
  bool is_second = false;
  for (const char c : value) {
    out = put_text_byte(out,
                        !is_second && c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c);
    // Where nothing tells, it is safer to fold too little.
    is_second =
        !is_second && page != code_page::single_byte && static_cast<unsigned char>(c) >= 0x80;
  }
  *out++ = key_byte::text_end;
  return out;
}

} // namespace squaresort::detail
