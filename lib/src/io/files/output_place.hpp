#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace squaresort::detail {

/// What the path of an output leads to. Looking changes nothing.
struct output_place {
  /// Empty or "-" is standard output. Throws `usage_error` for a path that can never take the
  /// output, such as a folder.
  explicit output_place(const std::string& path);

  /// Throws `io_error` for whatever can be known to stop the writing or the last rename.
  void check_writable() const;
  /// The same for an unfinished file that has a name, which it must be able to lose.
  void check_folder_lets_go() const;

  std::string name = "standard output"; ///< For messages.
  std::filesystem::path given;
  std::filesystem::path target; ///< After symlinks. Empty for standard output.
  bool is_stream = true;
  /// For standard output, /dev/fd/3 and their kin: the descriptor of this process that is meant.
  std::optional<int> descriptor;
};

/// The one absolute name of a file that may not exist yet.
std::filesystem::path full_path(const std::filesystem::path& path);
/// The same for its folder alone, so that a symlink stays itself.
std::filesystem::path with_full_folder(const std::filesystem::path& path);

/// A hidden name beside `target` that no other job has.
std::filesystem::path unfinished_name(const std::filesystem::path& target);

/// /dev/stdout and its kin name an open descriptor, not a place to put a new file.
bool names_a_descriptor(const std::filesystem::path& path);

/// Whether `fd` is open, and for writing.
bool is_open_for_writing(int fd);

} // namespace squaresort::detail
