#pragma once

#include "io/os/file.hpp"

namespace squaresort::detail {

/// Makes a checkpoint's folder if need be, and keeps other jobs out of it while it lives.
class folder_lock {
public:
  /// Throws `usage_error` if another job has it.
  folder_lock(system_calls& calls, const std::filesystem::path& folder);
  ~folder_lock();

private:
  std::filesystem::path path_;
  file file_;
};

} // namespace squaresort::detail
