#pragma once

#include "common/process.hpp"
#include "io/output_file.hpp"

#include <optional>
#include <vector>

namespace squaresort::cli {

/// A small file, such as a report, that is checked before the work and written after it.
class text_output {
public:
  explicit text_output(const std::string& path) : file_(path) {}

  /// Does all that may fail for want of space; a regular file is not yet in its place.
  void write(std::string_view text) {
    const detail::file& opened = file_.open();
    cleanup_.emplace(file_.temporary());
    opened.write(text);
    file_.finish(text.size());
  }
  void publish() { file_.publish(); }

  /// Throws `usage_error` if it would replace one of these files, or share standard output.
  void require_apart_from(const std::vector<std::string>& inputs,
                          const detail::output_file& output) const;

private:
  detail::output_file file_;
  std::optional<remove_on_signal> cleanup_;
};

} // namespace squaresort::cli
