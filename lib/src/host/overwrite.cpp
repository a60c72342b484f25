#include "host/overwrite.hpp"

#include "io/scratch/private_disk.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

std::vector<fs::path> rescue_folders(const options& settings, const disk_list& scratch) {
  std::vector<fs::path> folders;
  folders.reserve(settings.disks.size() + scratch.size() + 1);
  for (const scratch_disk& each : settings.disks) folders.push_back(each.folder);
  for (const auto& each : settings.disks.empty() ? scratch : disk_list()) {
    // STXXL's disk is a file, which may have been unlinked. The folder of a raw device is in RAM.
    if (std::error_code ignored; !fs::is_other(each->path(), ignored))
      folders.push_back(fs::is_directory(each->path(), ignored) ? fs::path(each->path())
                                                                : folder_of(each->path()));
  }
  folders.push_back(choose_disks({}, disk_type::ssd).front().folder);
  return folders;
}

/// Says where the records are now, or why they are nowhere.
std::string rescue(const options& settings, const disk_list& scratch,
                   const std::function<void(const record_taker&)>& records) {
  system_calls& calls = system_calls::of(settings.environment);
  std::string cause;
  for (const fs::path& folder : rescue_folders(settings, scratch)) {
    const fs::path path = folder / fmt::format("squaresort-rescued-{:016x}", unique_id());
    try {
      file copy = file::open(calls, path, O_WRONLY | O_CREAT | O_EXCL, quote(path.native()));
      std::uint64_t size = 0;
      records([&](std::string_view some) {
        copy.write_at(std::exchange(size, size + some.size()), some);
      });
      copy.sync();
      copy.close();
      sync_folder(calls, folder);
      return "all records of the range are in " + quote(path.native()) + ", sorted";
    } catch (const std::exception& failure) {
      ::unlink(path.c_str());
      cause = failure.what();
    }
  }
  return "no copy could be saved (" + cause + ")";
}

} // namespace

void overwrite_or_rescue(const options& settings, const disk_list& scratch,
                         const std::function<void(const record_taker&)>& records,
                         const std::function<void()>& overwrite) {
  try {
    overwrite();
  } catch (const std::exception& failure) {
    const auto* const of_io = dynamic_cast<const io_error*>(&failure);
    std::string message = "the vector's file is partly overwritten, and " +
                          rescue(settings, scratch, records) + "; " + failure.what();
    if (of_io == nullptr || !of_io->code()) throw io_error(message);
    message.resize(message.size() - (": " + of_io->code().message()).size()); // It is added again.
    throw io_error(message, of_io->code().value());
  }
}

} // namespace squaresort::detail
