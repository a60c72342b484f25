#include "common/text_output.hpp"

#include <squaresort/error.hpp>

#include <algorithm>

namespace squaresort::cli {

void text_output::require_apart_from(const std::vector<std::string>& inputs,
                                     const detail::output_file& output) const {
  namespace fs = std::filesystem;
  const auto is_target = [this](const fs::path& other) {
    std::error_code ignored;
    return !other.empty() && fs::weakly_canonical(fs::absolute(other), ignored) ==
                                 fs::weakly_canonical(fs::absolute(file_.target()), ignored);
  };
  // Streams have many names. A terminal or /dev/null may take both.
  const auto identity = [](const detail::output_file& stream) {
    struct stat status{};
    ::stat(stream.target().empty() ? "/dev/stdout" : stream.target().c_str(), &status);
    return std::tuple(!S_ISCHR(status.st_mode), status.st_dev, status.st_ino);
  };
  const bool clash = file_.is_stream()
                         ? std::get<0>(identity(file_)) && identity(file_) == identity(output)
                         : is_target(output.target()) || std::ranges::any_of(inputs, is_target);
  if (clash)
    throw usage_error("--stats needs a file of its own, apart from the input and the output");
}

} // namespace squaresort::cli
