#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace squaresort::cli {

/// What decides one generated line.
struct line_draw {
  std::uint64_t value; ///< From the distribution. It goes to the field that users would sort by.
  std::uint64_t most_value; ///< The greatest number for the uniform distribution.
  std::uint64_t noise;      ///< For the other fields.

  /// The value in a range of `count`, in the same order.
  [[nodiscard]] std::uint64_t scaled(std::uint64_t count) const;
};

/// What the generator's lines look like.
struct line_style {
  std::string_view name;
  std::size_t mean_bytes;
  std::size_t spread; ///< Lengths differ from the mean by less than this.
  /// Fills `line`, which is without its terminator.
  void (*write)(std::span<char> line, const line_draw& draw);

  /// Throws `usage_error`.
  static const line_style& named(std::string_view name);
  /// All of them, for a help text.
  static std::string names();
};

} // namespace squaresort::cli
