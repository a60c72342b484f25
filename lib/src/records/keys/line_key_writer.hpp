#pragma once

#include "records/keys/line_key.hpp"

#include <functional>
#include <string>

namespace squaresort::detail {

/// Writes all keys of a line as one normalised key (key_bytes.hpp). Lines come without their
/// terminator. Thread-safe.
class line_key_writer {
public:
  /// Writes a normalised key of up to 32 bytes, which places a text in the random order.
  using shuffle = std::function<char*(char* out, std::string_view text)>;

  /// `random` is needed only if a key has that order.
  explicit line_key_writer(line_options given, shuffle random = {})
      : options(std::move(given)), random_(std::move(random)) {}

  /// What `write` may use of `out`.
  static constexpr std::size_t room_for(std::size_t wanted_bytes) { return 2 * wanted_bytes + 64; }

  /// Writes the key, or its first `wanted_bytes` if it is longer, and returns how many those are.
  std::size_t write(std::string_view line, char* out, std::size_t wanted_bytes) const;
  /// The whole key, in `room`.
  std::string_view whole(std::string_view line, std::string& room) const;
  /// Compares two lines by their whole keys, and then by any last resort.
  [[nodiscard]] bool less(std::string_view a, std::string_view b) const;
  /// The same for lines with equal keys.
  [[nodiscard]] bool less_as_wholes(std::string_view a, std::string_view b) const {
    return options.last_resort && (options.reverse ? b < a : a < b);
  }

  const line_options options;

private:
  char* put_key(char* out, const char* enough, const line_modifiers& how,
                std::string_view text) const;

  shuffle random_;
};

} // namespace squaresort::detail
