#pragma once

#include "records/collation/named_locale.hpp"
#include "support/bytes.hpp"

#include <array>

namespace squaresort::detail {

/// A view of a locale's collating elements: its characters, and contractions such as the Czech
/// "ch". No standard call lists them, so this reads the tables that glibc shows through
/// `nl_langinfo`. Their layout is that of the locale files. The locale must outlive it.
class element_table {
public:
  using element = std::uint32_t;

  explicit element_table(const named_locale& locale);

  /// Of which texts are compared in turn: letters, then accents, then case and so on. With none,
  /// the locale orders by bytes.
  [[nodiscard]] std::uint32_t num_levels() const { return num_levels_; }
  /// Whether the tables agree with `strxfrm`. What follows needs that.
  [[nodiscard]] bool is_understood() const { return is_understood_; }

  /// Bytes that compare as the element does at that level; none if it is ignored there. More
  /// tables follow them in memory.
  [[nodiscard]] std::string_view weights(element of, std::uint32_t level) const {
    const char* at = weights_ + (of & 0xffffffU);
    for (; level > 0; --level) at += 1 + static_cast<std::uint8_t>(*at);
    return {at + 1, static_cast<std::uint8_t>(*at)};
  }

  enum direction : std::uint8_t { forward = 1, backward = 2, by_position = 4 };
  /// A sum of those.
  [[nodiscard]] std::uint8_t directions(element of, std::uint32_t level) const {
    return static_cast<std::uint8_t>(rules_[(of >> 24U) * num_levels_ + level]);
  }

  /// Calls `visit(text, element)` for each, and so for every single byte but NUL.
  template <class Visit> void for_each(Visit visit) const {
    std::array<char, 256> text{};
    for (unsigned first = 1; first < 256; ++first) {
      text[0] = static_cast<char>(first);
      if (starts_[first] >= 0) visit(std::string_view(text.data(), 1), element(starts_[first]));
      else visit_list(lists_ - starts_[first], text, visit);
    }
  }

private:
  /// A list has the elements that start with one byte, and ends with that byte alone. An entry is a
  /// number, a count, and so many more bytes. With a negative number it is a run, and has the bytes
  /// of both ends, which differ only in the last.
  template <class Visit>
  void visit_list(const char* entry, std::array<char, 256>& text, Visit& visit) const {
    for (;;) {
      const auto number = load<std::int32_t>(entry);
      const std::size_t count = static_cast<std::uint8_t>(entry[4]);
      const char* const bytes = entry + 5;
      for (std::size_t i = 0; i < count; ++i) text[1 + i] = bytes[i];
      const std::string_view whole(text.data(), 1 + count);
      if (number >= 0) visit(whole, element(number));
      if (count == 0) return;
      if (number < 0) {
        const auto steps = static_cast<std::uint8_t>(bytes[2 * count - 1] - bytes[count - 1]);
        for (int step = 0; step <= steps; ++step, ++text[count])
          visit(whole, element(runs_[step - number]));
      }
      entry += 4 + round_up(1 + (number < 0 ? 2 : 1) * count, 4);
    }
  }

  std::uint32_t num_levels_ = 0;
  bool is_understood_ = false;
  const char* rules_;
  const std::int32_t* starts_; ///< For each byte its element, or less the offset of its list.
  const char* weights_;        ///< For each element and level, a count and so many bytes.
  const char* lists_;
  const std::int32_t* runs_;
};

} // namespace squaresort::detail
