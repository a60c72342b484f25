#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace squaresort::detail {

/// The names of parts of a given size. The patterns take turns, and "{}" in each becomes a number.
class part_names {
public:
  using visitor = std::function<void(const std::filesystem::path& file, std::size_t pattern)>;

  /// Throws `usage_error` unless each has one "{}", in the name of the file itself.
  explicit part_names(const std::vector<std::string>& patterns);

  [[nodiscard]] std::string of(std::size_t part) const {
    return filled(patterns_[part % patterns_.size()], part);
  }
  /// Numbers of more than five digits match only once some job has run out of those. Until then
  /// such a name more likely has a date, and is another's file.
  void expect(std::size_t num_parts) {
    has_long_numbers_ = has_long_numbers_ || num_parts > last_short_number;
  }
  /// Whether `path`, or the file that it links to, matches a pattern. It need not exist.
  [[nodiscard]] bool matches(const std::filesystem::path& path) const;
  /// Visits the files that match a pattern, but for the first `num_parts` parts. Unless
  /// `beyond_gaps`, it ends at the first further number that no file has.
  void for_each_other(std::size_t num_parts, bool beyond_gaps, const visitor& visit) const;

  /// The pattern that `path` would be a part of, going by its last long number; empty if none.
  static std::filesystem::path likely_pattern(const std::filesystem::path& path);

private:
  static constexpr std::size_t last_short_number = 99'999;

  static std::string filled(std::string pattern, std::size_t part);
  /// The number that `path` has for the "{}" of that pattern, if it matches.
  [[nodiscard]] std::optional<std::size_t> number_in(const std::filesystem::path& path,
                                                     std::size_t pattern) const;

  std::vector<std::string> patterns_;
  bool has_long_numbers_ = false;
};

} // namespace squaresort::detail
