#include "apps/power_loss.hpp"

#include "io/os/file.hpp"
#include "support/files.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <csignal>
#include <fstream>
#include <ranges>

namespace squaresort::test {
namespace {

namespace fs = std::filesystem;

ino_t inode(const fs::path& path) {
  struct stat status{};
  ::stat(path.c_str(), &status);
  return status.st_ino;
}

std::set<fs::path> names_in(const std::string& folder) {
  return {fs::directory_iterator(folder), fs::directory_iterator()};
}

} // namespace

power_loss::power_loss(int fatal_call, bool lose_data, const std::vector<std::string>& folders)
    : calls_left_(fatal_call), lose_data_(lose_data), random_(fatal_call) {
  for (const std::string& folder : folders) durable_names_[folder] = names_in(folder);
}

std::unique_lock<std::mutex> power_loss::step() {
  std::unique_lock lock(mutex_);
  if (calls_left_-- > 0) return lock;
  if (lose_data_) {
    for (const change& each : std::views::reverse(unsynced_)) {
      if (random_() % 3 != 0) each.undo();
    }
    for (const auto& [folder, durable] : durable_names_) {
      for (const fs::path& name : names_in(folder)) {
        if (!durable.contains(name) && random_() % 3 != 0) fs::remove_all(name);
      }
    }
  }
  ::kill(::getpid(), SIGKILL);
  std::abort();
}

ssize_t power_loss::read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) {
  const auto lock = step();
  return system_calls::read(fd, data, num_bytes, offset);
}

ssize_t power_loss::write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset) {
  const auto lock = step();
  const std::string path = detail::descriptor_path(fd);
  const auto plain =
      std::make_shared<detail::file>(detail::file::open(real(), path, O_RDWR, "a file"));
  std::string before(num_bytes, '\0');
  std::ignore = system_calls::read(plain->fd(), before.data(), num_bytes, offset);
  unsynced_.push_back({inode(path), [this, plain, before, offset] {
                         system_calls::write(plain->fd(), before.data(), before.size(), offset);
                       }});
  return system_calls::write(fd, data, num_bytes, offset);
}

int power_loss::sync(int fd) {
  const auto lock = step();
  const ino_t synced = inode(detail::descriptor_path(fd));
  unsynced_.remove_if([&](const change& each) { return each.synced_by == synced; });
  for (auto& [folder, durable] : durable_names_) {
    if (inode(folder) == synced) durable = names_in(folder);
  }
  return 0;
}

int power_loss::close(int fd) {
  const auto lock = step();
  return system_calls::close(fd);
}

int power_loss::rename(const char* from, const char* to, unsigned flags) {
  const auto lock = step();
  const std::optional<std::string> replaced =
      flags == 0 && fs::exists(to) ? std::optional(read_file(to)) : std::nullopt;
  const auto modified = replaced ? fs::last_write_time(to) : fs::file_time_type();
  const int result = system_calls::rename(from, to, flags);
  if (result != 0) return result;
  unsynced_.push_back(
      {inode(detail::folder_of(to)),
       [this, replaced, modified, flags, from = std::string(from), to = std::string(to)] {
         system_calls::rename(to.c_str(), from.c_str(), flags);
         if (replaced) std::ofstream(to, std::ios::binary) << *replaced;
         if (replaced) fs::last_write_time(to, modified);
       }});
  return 0;
}

} // namespace squaresort::test
