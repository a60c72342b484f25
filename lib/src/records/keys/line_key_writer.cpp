#include "records/keys/line_key_writer.hpp"

#include "records/keys/key_bytes.hpp"
#include "records/keys/numeric_text.hpp"
#include "records/keys/version_key.hpp"
#include "support/text.hpp"

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

/// What `-f`, `-d` and `-i` make of each byte.
struct byte_filter {
  std::array<char, 256> becomes{};
  std::array<bool, 256> stays{};

  constexpr byte_filter(bool fold_case, bool dictionary, bool printable) {
    for (unsigned byte = 0; byte < becomes.size(); ++byte) {
      const auto c = static_cast<char>(byte);
      becomes.at(byte) = fold_case ? to_upper(c) : c;
      stays.at(byte) = dictionary ? is_letter(c) || is_digit(c) || is_blank(c)
                                  : !printable || (byte >= ' ' && byte <= '~');
    }
  }

  static const byte_filter& of(const line_modifiers& how) {
    static constexpr std::array<byte_filter, 6> all{{{false, false, false},
                                                     {true, false, false},
                                                     {false, true, false},
                                                     {true, true, false},
                                                     {false, false, true},
                                                     {true, false, true}}};
    return all[(how.dictionary ? 2 : how.printable ? 4 : 0) + (how.fold_case ? 1 : 0)];
  }

  /// Its first `wanted_bytes` or more, in a buffer of the thread's.
  [[nodiscard]] std::string_view apply(std::string_view text, std::size_t wanted_bytes) const {
    thread_local std::string room;
    wanted_bytes = std::min(wanted_bytes, text.size());
    if (room.size() < wanted_bytes) room.resize(wanted_bytes);
    char* const out = room.data();
    std::size_t size = 0;
    for (const char c : text) {
      if (size == wanted_bytes) break;
      out[size] = becomes[static_cast<std::uint8_t>(c)];
      size += stays[static_cast<std::uint8_t>(c)] ? 1 : 0;
    }
    return {out, size};
  }
};

/// From 1, or 0 if `text` names none.
int month_number(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  if (text.size() < 3) return 0;
  const auto code = [](std::string_view name) {
    const auto byte = [&](std::size_t at) { return static_cast<std::uint8_t>(to_upper(name[at])); };
    return byte(0) << 16U | byte(1) << 8U | byte(2);
  };
  constexpr std::string_view months = "JANFEBMARAPRMAYJUNJULAUGSEPOCTNOVDEC";
  const int wanted = code(text);
  int number = 0;
#pragma GCC unroll 12
  for (int month = 0; month < 12; ++month)
    number += code(months.substr(3 * month)) == wanted ? month + 1 : 0;
  return number;
}

char* put_general(char* out, std::string_view text) {
  for (std::uint32_t index = 0;; ++index) {
    const std::uint64_t word = general_word(text, index);
    out = put_fixed(out, word, 10);
    if (!number_continues(word)) return out;
  }
}

} // namespace

char* line_key_writer::put_key(char* out, const char* enough, const line_modifiers& how,
                               std::string_view text) const {
  if (how.numeric) return put_decimal(out, enough, text);
  if (how.general_numeric) return put_general(out, text);
  if (how.month) {
    *out++ = static_cast<char>(2 + month_number(text));
    return out;
  }
  if (how.human_numeric) {
    *out++ = static_cast<char>(64 + unit_order(text, how.fold_case, options.has_old_rules));
    return put_decimal(out, enough, text);
  }
  const auto wanted_bytes = static_cast<std::size_t>(enough - out);
  if (how.fold_case || how.dictionary || how.printable)
    text = byte_filter::of(how).apply(text, how.random || how.version ? SIZE_MAX : wanted_bytes);
  // The text follows its hash, so that no collision makes two keys one.
  if (how.random) out = random_(out, text);
  else if (how.version) return put_version(out, enough, text, options.has_old_rules);
  return put_text(out, text.substr(0, wanted_bytes));
}

std::size_t line_key_writer::write(std::string_view line, char* out,
                                   std::size_t wanted_bytes) const {
  char* end = out;
  for (const line_key& key : options.keys) {
    char* const start = end;
    end = put_key(start, out + wanted_bytes, key.modifiers, key.find_in(line, options.separator));
    if (key.modifiers.reverse) reverse_key(start, end);
    if (end >= out + wanted_bytes) return wanted_bytes;
  }
  return static_cast<std::size_t>(end - out);
}

std::string_view line_key_writer::whole(std::string_view line, std::string& room) const {
  for (std::size_t wanted = std::min<std::size_t>(2 * line.size(), 4096) + 64;; wanted *= 4) {
    if (room.size() < room_for(wanted)) room.resize(room_for(wanted));
    if (const std::size_t size = write(line, room.data(), wanted); size < wanted)
      return {room.data(), size};
  }
}

bool line_key_writer::less(std::string_view a, std::string_view b) const {
  if (a == b) return false;
  std::string first;
  std::string second;
  const int sign = whole(a, first).compare(whole(b, second));
  return sign != 0 ? sign < 0 : less_as_wholes(a, b);
}

} // namespace squaresort::detail
