#pragma once

#include "sqsort/plain_io.hpp"

#include <sys/stat.h>

#include <optional>
#include <vector>

namespace squaresort::gnu {

/// An input that sqsort can read by itself, and that the engine could still read afterwards.
struct operand {
  std::string path;
  struct stat status{};
  int fd = -1; ///< If the process has it open already.
  bool is_pipe = false;
  bool is_empty = false; ///< Whatever its status says.

  /// Negative after a failure.
  [[nodiscard]] descriptor open() const;
};

/// Nothing if one of them is of another kind or cannot be read, or if the files among them have
/// more than `most_bytes` in all.
std::optional<std::vector<operand>> look_at(const std::vector<std::string>& paths,
                                            std::size_t most_bytes);

} // namespace squaresort::gnu
