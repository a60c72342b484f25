#pragma once

#include "records/keys/text_rules.hpp"

#include <functional>
#include <string>

namespace squaresort::detail {

/// Writes the keys of a line as one normalised key (key_bytes.hpp), and compares lines. No bytes
/// can stand for a key that the locale collates, so what is written ends before the first such.
/// Lines come without their terminator. Thread-safe.
class line_key_writer {
public:
  /// Writes a normalised key of up to 32 bytes, which places a text in the random order.
  using shuffle = std::function<char*(char* out, std::string_view text)>;

  /// `random` is needed only if a key has that order.
  explicit line_key_writer(line_options given, shuffle random = {});

  /// What `write` may use of `out`.
  static constexpr std::size_t room_for(std::size_t wanted_bytes) { return 2 * wanted_bytes + 64; }

  /// Writes the key, or its first `wanted_bytes` if it is longer, and returns how many those are.
  std::size_t write(std::string_view line, char* out, std::size_t wanted_bytes) const {
    return write(written_keys(), line, out, wanted_bytes);
  }
  /// The whole key, in `room`.
  std::string_view whole(std::string_view line, std::string& room) const {
    return whole(written_keys(), line, room);
  }
  /// The same for some of the keys, of which none is collated.
  std::string_view whole(std::span<const line_key> keys, std::string_view line,
                         std::string& room) const;

  /// Compares two lines by all keys, and then by any last resort.
  [[nodiscard]] bool less(std::string_view a, std::string_view b) const;
  /// The same for lines with equal keys.
  [[nodiscard]] bool less_as_wholes(std::string_view a, std::string_view b) const {
    if (!options.last_resort) return false;
    if (options.reverse) std::swap(a, b);
    return rules.order->is_by_bytes() ? a < b : rules.order->compare(a, b) < 0;
  }

  [[nodiscard]] bool is_collated(const line_key& key) const {
    return key.modifiers.is_text() && !rules.order->is_by_bytes();
  }
  [[nodiscard]] std::span<const line_key> written_keys() const {
    return {options.keys.data(), num_written_keys_};
  }

  const line_options options;
  const text_rules& rules = *options.rules;

private:
  std::size_t write(std::span<const line_key> keys, std::string_view line, char* out,
                    std::size_t wanted_bytes) const;
  char* put_key(char* out, const char* enough, const line_modifiers& how,
                std::string_view text) const;
  [[nodiscard]] int compare(const line_key& key, std::string_view a, std::string_view b) const;

  shuffle random_;
  std::size_t num_written_keys_ = 0;
};

} // namespace squaresort::detail
