#pragma once

#include "sqsort/short/short_operands.hpp"

namespace squaresort::gnu {

/// Standard output or the file of `-o`. Unless a new file is started, it writes into the old one,
/// as GNU sort does, and opens that at the first write. Throws `io_error`.
class short_output {
public:
  /// `paths` has one or none.
  explicit short_output(const std::vector<std::string>& paths);

  [[nodiscard]] bool is_among(std::span<const operand> inputs);
  /// Whether `-o` names a regular file, or one that is not there yet.
  [[nodiscard]] bool is_named_file() const {
    return !path_.empty() && (!exists_ || S_ISREG(old_.st_mode));
  }

  /// From now on the result goes to a file without a name, which `finish` puts in place. Returns
  /// false if it cannot make one that differs from the old one in nothing but its contents.
  [[nodiscard]] bool start_new_file();

  void write(std::string_view text);
  /// After a write. Throws `usage_error` if the old file is an input, and has changed.
  void finish();

private:
  [[nodiscard]] std::string name() const { return path_.empty() ? "-" : path_; }
  [[nodiscard]] std::string folder() const;
  [[nodiscard]] bool copy_attributes(int to) const;
  void put_in_place() const;

  std::string path_;
  struct stat old_{};
  bool exists_;
  bool is_input_ = false;
  bool is_new_file_ = false;
  std::optional<descriptor> file_;
};

} // namespace squaresort::gnu
