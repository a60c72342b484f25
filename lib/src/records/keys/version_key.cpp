#include "records/keys/version_key.hpp"

#include "records/keys/key_bytes.hpp"
#include "support/text.hpp"

#include <array>

namespace squaresort::detail {
namespace {

// A version is text and numbers in turn. Within text, a tilde is less than the text's end, which is
// less than letters, which are less than all else.
constexpr char tilde_rank = 2;
constexpr char end_rank = 3;

constexpr auto version_ranks = [] {
  std::array<std::uint8_t, 256> ranks{};
  std::uint8_t next = end_rank + 1;
  for (const bool letters : {true, false}) {
    for (unsigned byte = 0; byte < ranks.size(); ++byte) {
      const auto c = static_cast<char>(byte);
      if (is_letter(c) == letters && !is_digit(c)) ranks.at(byte) = next++;
    }
  }
  ranks.at('~') = tilde_rank;
  return ranks;
}();

/// Where the file name's suffixes start, as in ".tar.gz". Each begins with a letter or a tilde.
std::size_t suffix_start(std::string_view name, std::size_t earliest) {
  std::size_t start = name.size();
  for (std::size_t at = start; at-- > earliest;) {
    const char c = name[at];
    if (c == '.' && at + 1 < start && !is_digit(name[at + 1])) start = at;
    else if (!is_letter(c) && !is_digit(c) && c != '~') break;
  }
  return start;
}

char* put_version_parts(char* out, const char* enough, std::string_view text) {
  const char* at = text.data();
  const char* const end = at + text.size();
  do {
    for (; at != end && !is_digit(*at) && out < enough; ++at)
      *out++ = static_cast<char>(version_ranks[static_cast<std::uint8_t>(*at)]);
    if (out >= enough) return out;
    *out++ = end_rank;
    while (at != end && *at == '0') ++at;
    const char* digit = at;
    while (at != end && is_digit(*at)) ++at;
    out = put_count(out, static_cast<std::size_t>(at - digit));
    for (; at - digit >= 2 && out < enough; digit += 2)
      *out++ = static_cast<char>(2 + 10 * (digit[0] - '0') + (digit[1] - '0'));
    if (digit != at) *out++ = *digit;
  } while (at != end);
  *out++ = end_rank;
  return out;
}

} // namespace

char* put_version(char* out, const char* enough, std::string_view text, bool has_old_rules) {
  enum kind : char { empty = 2, dot, two_dots, hidden, plain };
  const kind found = text.empty()          ? empty
                     : text.front() != '.' ? plain
                     : text == "."         ? dot
                     : text == ".."        ? two_dots
                                           : hidden;
  *out++ = found;
  if (found < hidden) return out;

  const std::string_view stem = text.substr(0, suffix_start(text, has_old_rules ? 0 : 1));
  out = put_version_parts(out, enough, stem);
  // Equal stems are settled by the whole names. There, "a0.x" has ended its text where "a.x" goes
  // on.
  enum tie : char { no_suffix = 2, after_number, after_text };
  const tie rest = stem.size() == text.size()               ? no_suffix
                   : !stem.empty() && is_digit(stem.back()) ? after_number
                                                            : after_text;
  *out++ = rest;
  return rest == no_suffix ? out : put_version_parts(out, enough, text.substr(stem.size()));
}

} // namespace squaresort::detail
