#pragma once

#include "io/os/system_calls.hpp"

#include <filesystem>
#include <string>
#include <vector>

namespace squaresort::detail {

/// The names of parts of a given size. The patterns take turns, and "{}" in each becomes a number.
class part_names {
public:
  /// Throws `usage_error` unless each has one "{}", in the name of the file itself.
  explicit part_names(const std::vector<std::string>& patterns);

  [[nodiscard]] std::string of(std::size_t part) const {
    return filled(patterns_[part % patterns_.size()], part);
  }
  /// Whether some part could have this name.
  [[nodiscard]] bool may_name(const std::filesystem::path& path) const;
  /// The files that would pass for parts beside these first ones, as those of a longer run do.
  [[nodiscard]] std::vector<std::filesystem::path> stale(std::size_t num_parts) const;
  /// Files with five digits for a number that is `first` or more, wherever they come from.
  [[nodiscard]] std::vector<std::string> lookalikes(std::size_t first) const;

private:
  static std::string filled(std::string pattern, std::size_t part);

  std::vector<std::string> patterns_;
};

/// Hides files while it lives, and gives them their names back unless they have been removed.
class hidden_files {
public:
  explicit hidden_files(system_calls& calls) : calls_(calls) {}
  hidden_files(const hidden_files&) = delete;
  hidden_files& operator=(const hidden_files&) = delete;
  ~hidden_files();

  void hide(const std::filesystem::path& path);
  void remove_all();

private:
  system_calls& calls_;
  std::vector<std::pair<std::filesystem::path, std::filesystem::path>> names_; ///< Own and hidden.
};

} // namespace squaresort::detail
