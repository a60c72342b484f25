#pragma once

#include <squaresort/file_job.hpp>

#include <span>

namespace squaresort::gnu {

/// What a command line of GNU sort 9.11 asks for.
struct command {
  enum class action : std::uint8_t { sort, merge, check, check_quietly, help, version };

  action what = action::sort;
  /// With the order, the operands, and the output if one is named.
  file_job job{.groups_by_locale = true};
  std::optional<std::string> file_list{};
  std::vector<std::string> temporary_folders{};
  std::optional<std::uint64_t> buffer_bytes{};
  unsigned threads = 0;
  bool debugs = false;
  std::vector<std::size_t> old_keys{}; ///< Which of the keys were given as +POS.

  [[nodiscard]] bool checks() const {
    return what == action::check || what == action::check_quietly;
  }
};

/// A word that is none of an option's choices. For this alone, GNU sort exits with status 1.
class bad_choice : public usage_error {
public:
  using usage_error::usage_error;
};

/// Takes the words after the program's name. Throws `usage_error`. Keys are checked only when they
/// are used. Not thread-safe.
command parse_command_line(std::span<const std::string> words);

std::uint64_t physical_memory();

/// What `-c` says of that line, which has its terminator.
std::string disorder_message(const std::string& path, std::uint64_t number, std::string_view line);

} // namespace squaresort::gnu
