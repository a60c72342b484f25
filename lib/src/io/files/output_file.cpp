#include "io/files/output_file.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <unistd.h>

#include <thread>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

/// A nameless file gets its name through /proc, which a chroot may lack.
bool can_be_linked(const file& nameless) {
  return nameless.is_usable() && ::access(descriptor_path(nameless.fd()).c_str(), F_OK) == 0;
}

} // namespace

output_file::output_file(system_calls& calls, const std::string& path, access_limit limit)
    : calls_(calls), place_(path), name_(place_.name), target_(place_.target),
      is_stream_(place_.is_stream), limit_(limit) {
  place_.check_writable();
}

const file& output_file::open(const name_source& hidden_name, const std::stop_token& stop) {
  if (is_stream_) return file_ = open_stream(stop);
  if (!striping_of(target_).empty()) return open_named(hidden_name(), false);
  file_ = file(
      calls_, calls_.open(folder_of(target_).c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, 0666), name_);
  if (!can_be_linked(file_)) return open_named(hidden_name(), false);
  limit_.apply_to(file_);
  return file_;
}

file output_file::open_stream(const std::stop_token& stop) {
  // A pipe is opened anew, so that not blocking is our own affair and not that of its other users.
  const fs::path path = target_.empty() ? fs::path(descriptor_path(STDOUT_FILENO)) : target_;
  for (std::error_code ignored; fs::is_fifo(path, ignored);) {
    const int fd = calls_.open(path.c_str(), O_WRONLY | O_NONBLOCK | O_CLOEXEC, 0);
    if (fd >= 0) return {calls_, fd, name_};
    if (errno != ENXIO || names_a_descriptor(path)) break;
    if (stop.stop_requested()) throw cancelled();
    std::this_thread::sleep_for(std::chrono::milliseconds(20)); // It has no reader yet.
  }
  // Opened anew, a file would have a position of its own, and the next writer would overwrite ours.
  if (place_.descriptor && is_open_for_writing(*place_.descriptor))
    return file::duplicate(calls_, *place_.descriptor, name_);
  if (target_.empty()) throw io_error("cannot write " + name_, EBADF);
  return file::open(calls_, target_, O_WRONLY | (names_a_descriptor(target_) ? O_APPEND : 0),
                    name_);
}

const file& output_file::open_named(const fs::path& path, bool may_exist) {
  place_.check_folder_lets_go();
  // Until `finish`, the new contents of a private file must be no easier to read than the old.
  std::error_code ignored;
  const int create = fs::exists(path, ignored) && may_exist ? 0 : O_CREAT | O_EXCL;
  const std::string striping = create != 0 ? striping_of(target_) : "";
  file_ = file::open(calls_, path,
                     O_RDWR | O_NOFOLLOW | create | (striping.empty() ? 0 : without_striping),
                     name_, fs::exists(target_, ignored) ? 0600 : 0666);
  if (!striping.empty()) set_striping(file_, striping);
  limit_.apply_to(file_);
  temporary_ = path;
  return file_;
}

void output_file::finish(std::uint64_t size) {
  if (!is_stream_) {
    file_.truncate(size);
    inherit_attributes(file_, target_);
  }
  file_.sync();
  // A nameless file would vanish with its last descriptor.
  std::exchange(file_, file_.duplicate()).close();
}

void output_file::link_as(const fs::path& path) {
  if (calls_.link(file_.fd(), path.c_str()) != 0) {
    const int cause = errno;
    throw io_error("cannot create " + name_, cause);
  }
  temporary_ = path;
}

void output_file::publish_new() {
  link_as(target_);
  try {
    sync_folder(calls_, folder());
  } catch (const io_error&) {
    ::unlink(target_.c_str());
    throw;
  }
}

rename_step output_file::step_in(publication& names, std::size_t index) {
  if (temporary_.empty()) link_as(names.hidden_name(index));
  file_.close(); // Its lock takes a descriptor, and there may be thousands.
  return {with_full_folder(temporary_), names.target(index), names.backup_name(index)};
}

} // namespace squaresort::detail
