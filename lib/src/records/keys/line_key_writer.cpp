#include "records/keys/line_key_writer.hpp"

#include "records/keys/key_bytes.hpp"
#include "records/keys/numeric_text.hpp"
#include "records/keys/version_key.hpp"

#include <algorithm>
#include <array>

namespace squaresort::detail {
namespace {

char* put_general(char* out, std::string_view text, const text_rules& rules) {
  for (std::uint32_t index = 0;; ++index) {
    const std::uint64_t word = general_word(text, index, rules);
    out = put_fixed(out, word, 10);
    if (!number_continues(word)) return out;
  }
}

line_options with_rules(line_options given) {
  given.rules = rules_of(given);
  return given;
}

} // namespace

line_key_writer::line_key_writer(line_options given, shuffle random)
    : options(with_rules(std::move(given))), random_(std::move(random)) {
  while (num_written_keys_ < options.keys.size() && !is_collated(options.keys[num_written_keys_]))
    ++num_written_keys_;
}

char* line_key_writer::put_key(char* out, const char* enough, const line_modifiers& how,
                               std::string_view text) const {
  if (how.numeric) return put_decimal(out, enough, text, rules);
  if (how.month) {
    *out++ = static_cast<char>(2 + rules.find_month(text).number);
    return out;
  }
  if (how.human_numeric) {
    *out++ = static_cast<char>(64 + unit_order(text, how.fold_case, options.has_old_rules, rules));
    return put_decimal(out, enough, text, rules);
  }
  const auto wanted_bytes = static_cast<std::size_t>(enough - out);
  if (how.filters()) {
    thread_local std::string room;
    text = rules.filter(how).apply(text, room, how.is_text() ? wanted_bytes : SIZE_MAX);
  }
  if (how.general_numeric) return put_general(out, text, rules);
  if (how.random) {
    // The text follows its hash, so that no collision makes two keys one.
    std::string room;
    const std::string_view hashed =
        rules.has_own_collation ? rules.order->transform(text, room) : text;
    if (rules.order->rule == collation::ties::equal) text = hashed;
    return put_text(random_(out, hashed), text.substr(0, wanted_bytes));
  }
  if (how.version) return put_version(out, enough, text, options.has_old_rules);
  return put_text(out, text.substr(0, wanted_bytes));
}

std::size_t line_key_writer::write(std::span<const line_key> keys, std::string_view line, char* out,
                                   std::size_t wanted_bytes) const {
  char* end = out;
  for (const line_key& key : keys) {
    char* const start = end;
    end = put_key(start, out + wanted_bytes, key.modifiers, key.find_in(line, options.separator));
    if (key.modifiers.reverse) reverse_key(start, end);
    if (end >= out + wanted_bytes) return wanted_bytes;
  }
  return static_cast<std::size_t>(end - out);
}

std::string_view line_key_writer::whole(std::span<const line_key> keys, std::string_view line,
                                        std::string& room) const {
  for (std::size_t wanted = std::min<std::size_t>(2 * line.size(), 4096) + 64;; wanted *= 4) {
    if (room.size() < room_for(wanted)) room.resize(room_for(wanted));
    if (const std::size_t size = write(keys, line, room.data(), wanted); size < wanted)
      return {room.data(), size};
  }
}

int line_key_writer::compare(const line_key& key, std::string_view a, std::string_view b) const {
  std::string_view x = key.find_in(a, options.separator);
  std::string_view y = key.find_in(b, options.separator);
  if (x == y) return 0;
  std::array<std::string, 2> rooms;
  if (is_collated(key)) {
    if (key.modifiers.filters()) {
      x = rules.filter(key.modifiers).apply(x, rooms[0]);
      y = rules.filter(key.modifiers).apply(y, rooms[1]);
    }
    return key.modifiers.reverse ? rules.order->compare(y, x) : rules.order->compare(x, y);
  }
  // The start of a key nearly always settles it, and needs no allocation.
  constexpr std::size_t start_bytes = 64;
  const auto start_of = [&](std::string_view text, std::span<char> room) {
    const char* const enough = room.data() + start_bytes;
    return std::string_view(
        room.data(),
        std::min<const char*>(put_key(room.data(), enough, key.modifiers, text), enough));
  };
  std::array<std::array<char, room_for(start_bytes)>, 2> starts{};
  x = start_of(x, starts[0]);
  y = start_of(y, starts[1]);
  if (const int sign = key.modifiers.reverse ? y.compare(x) : x.compare(y);
      sign != 0 || x.size() < start_bytes)
    return sign;
  return whole({&key, 1}, a, rooms[0]).compare(whole({&key, 1}, b, rooms[1]));
}

bool line_key_writer::less(std::string_view a, std::string_view b) const {
  for (const line_key& key : options.keys) {
    if (const int sign = compare(key, a, b)) return sign < 0;
  }
  return less_as_wholes(a, b);
}

} // namespace squaresort::detail
