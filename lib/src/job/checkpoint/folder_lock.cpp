#include "job/checkpoint/folder_lock.hpp"

#include "io/files/file_lock.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <unistd.h>

namespace squaresort::detail {

namespace fs = std::filesystem;

folder_lock::folder_lock(system_calls& calls, const fs::path& folder)
    : path_(folder / "squaresort.lock") {
  const std::string name = "the checkpoint " + quote(folder.native());
  std::error_code failure;
  if (fs::create_directories(folder, failure)) {
    fs::permissions(folder, fs::perms::owner_all);
    sync_folder(calls, folder / "..");
  }
  if (failure) throw io_error("cannot make " + name, failure.value());
  std::optional<file> locked = open_locked(calls, path_, name, true);
  if (!locked) throw usage_error(name + " is in use by another job; give each job its own");
  file_ = std::move(*locked);
}

folder_lock::~folder_lock() { ::unlink(path_.c_str()); }

} // namespace squaresort::detail
