#include "io/files/output_file.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/error.hpp>

#include <unistd.h>

#include <cstdio>
#include <set>

namespace squaresort::detail {

namespace fs = std::filesystem;

void output_file::publish_together(std::span<output_file* const> outputs) {
  std::vector<output_file*> files;
  std::set<fs::path> folders;
  for (output_file* const each : outputs) {
    if (each->is_stream_) continue;
    files.push_back(each);
    folders.insert(each->folder());
  }
  const auto sync_folders = [&] {
    for (const fs::path& folder : folders) sync_folder(files.front()->calls_, folder);
  };
  const bool alone = files.size() == 1;

  const masked_signals masked; // A signal in between would leave temporary names behind.
  for (output_file* const each : files) each->give_a_name(alone);
  if (!alone) sync_folders(); // Once any part is in place, no crash can lose another.
  std::size_t placed = 0;
  try {
    for (; placed < files.size(); ++placed) files[placed]->take_name(alone);
    sync_folders();
  } catch (...) {
    while (placed > 0) files[--placed]->give_name_back();
    throw;
  }
  for (output_file* const each : files) each->drop_old();
}

void output_file::give_a_name(bool alone) {
  if (!temporary_.empty()) return;
  std::error_code ignored;
  const fs::path name = alone && !fs::exists(target_, ignored) ? target_ : unused_name();
  if (calls_.link(file_.fd(), name.c_str()) != 0) {
    const int cause = errno;
    throw io_error("cannot create " + name_, cause);
  }
  temporary_ = name; // Even the target goes again if the folder cannot be synced.
}

void output_file::take_name(bool alone) {
  if (temporary_ == target_) return;
  // Exchanging the two keeps the old file at hand until the new name is durable.
  old_ = old_file::exchanged;
  if (calls_.rename(temporary_.c_str(), target_.c_str(), RENAME_EXCHANGE) == 0) return;
  int cause = errno;
  if (cause == ENOENT || is_unsupported(cause)) {
    old_ = cause == ENOENT ? old_file::none : alone ? old_file::gone : back_up();
    if (calls_.rename(temporary_.c_str(), target_.c_str(), 0) == 0) return;
    cause = errno;
    if (old_ == old_file::backed_up &&
        calls_.rename(backup_of(temporary_).c_str(), target_.c_str(), 0) == 0)
      ::unlink(backup_of(temporary_).c_str()); // Renaming a link onto its twin leaves both.
  }
  throw io_error("cannot rename the finished file to " + name_, cause);
}

output_file::old_file output_file::back_up() {
  if (std::error_code ignored; !fs::exists(target_, ignored)) return old_file::none;
  const fs::path backup = backup_of(temporary_);
  ::unlink(backup.c_str());
  // A second link leaves no instant without the name, but not every file system has them.
  if (::link(target_.c_str(), backup.c_str()) != 0 &&
      calls_.rename(target_.c_str(), backup.c_str(), 0) != 0) {
    const int cause = errno;
    throw io_error("cannot set aside the old contents of " + name_, cause);
  }
  return old_file::backed_up;
}

void output_file::give_name_back() noexcept {
  if (temporary_ == target_ || old_ == old_file::gone) return;
  const unsigned flags = old_ == old_file::exchanged ? RENAME_EXCHANGE : 0U;
  // If that fails, the temporary name may hold the old file, and so it stays.
  if (calls_.rename(target_.c_str(), temporary_.c_str(), flags) != 0) keep_ = true;
  if (old_ == old_file::backed_up) calls_.rename(backup_of(temporary_).c_str(), target_.c_str(), 0);
}

void output_file::drop_old() noexcept {
  if (old_ == old_file::exchanged) ::unlink(temporary_.c_str());
  if (old_ == old_file::backed_up) ::unlink(backup_of(temporary_).c_str());
  temporary_.clear();
}

} // namespace squaresort::detail
