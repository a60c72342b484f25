#include "bench/simulated_array.hpp"

#include "io/os/file.hpp"
#include "support/bytes.hpp"

#include <dlfcn.h>
#include <stxxl/bits/io/syscall_file.h>
#include <sys/stat.h>

#include <thread>

namespace squaresort::bench {

namespace {

namespace fs = std::filesystem;
using clock = std::chrono::steady_clock;

/// STXXL has no seam, so its replaced member below can reach the array only through a global.
std::atomic<simulated_array*> array_for_stxxl = nullptr;

/// Where a path leads, also that of a descriptor whose file has no name.
std::string resolve(const fs::path& path) {
  std::error_code no_link;
  const fs::path target = fs::read_symlink(path, no_link);
  return no_link ? fs::weakly_canonical(path, no_link) : target;
}

} // namespace

simulated_array::simulated_array(const std::vector<drive>& drives) {
  for (const drive& each : drives) {
    fs::create_directories(each.folder);
    heads_.push_back({{fs::canonical(each.folder) / "", each.bytes_per_second, each.seek_seconds}});
  }
  array_for_stxxl = this;
}

simulated_array::~simulated_array() { array_for_stxxl = nullptr; }

simulated_array::head* simulated_array::holder_of(const std::string& path) {
  const std::string as_folder = path + "/";
  const auto found = std::ranges::find_if(
      heads_, [&](const head& each) { return as_folder.starts_with(each.spec.folder.native()); });
  return found != heads_.end() ? &*found : nullptr;
}

std::optional<std::uint64_t> simulated_array::device_of(const char* path) {
  const head* const holder = shows_one_number ? nullptr : holder_of(resolve(path));
  return holder != nullptr ? UINT64_MAX - static_cast<std::uint64_t>(holder - heads_.data())
                           : system_calls::device_of(path);
}

clock::time_point simulated_array::schedule(int fd, std::uint64_t offset, std::size_t num_bytes) {
  if (!running_) return {};
  struct stat status{};
  if (::fstat(fd, &status) != 0) return {};
  const std::uint64_t file = status.st_ino;
  constexpr std::uint64_t track_bytes = 64 * detail::kib;
  const std::lock_guard lock(mutex_);
  const auto [known, is_new] = holders_.try_emplace({fd, file});
  if (is_new) known->second = holder_of(resolve(detail::descriptor_path(fd)));
  head* const disk = known->second;
  if (disk == nullptr) return {};
  const std::uint64_t gap = std::max(offset, disk->offset) - std::min(offset, disk->offset);
  const bool seeks = file != disk->file || gap > track_bytes;
  const std::chrono::duration<double> busy(static_cast<double>(num_bytes) /
                                               disk->spec.bytes_per_second +
                                           (seeks ? disk->spec.seek_seconds : 0));
  disk->file = file;
  disk->offset = offset + num_bytes;
  return disk->free_at = std::max(disk->free_at, clock::now()) +
                         std::chrono::duration_cast<clock::duration>(busy);
}

ssize_t simulated_array::read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) {
  const clock::time_point served = schedule(fd, offset, num_bytes);
  const ssize_t result = system_calls::read(fd, data, num_bytes, offset);
  if (result >= 0) std::this_thread::sleep_until(served);
  return result;
}

ssize_t simulated_array::write(int fd, const char* data, std::size_t num_bytes,
                               std::uint64_t offset) {
  const clock::time_point served = schedule(fd, offset, num_bytes);
  const ssize_t result = system_calls::write(fd, data, num_bytes, offset);
  if (result >= 0) std::this_thread::sleep_until(served);
  return result;
}

} // namespace squaresort::bench

/// Takes the place of STXXL's own, and calls it.
void stxxl::syscall_file::serve(void* buffer, offset_type offset, size_type bytes,
                                request::request_type type) {
  using member = void (*)(syscall_file*, void*, offset_type, size_type, request::request_type);
  static const auto original = reinterpret_cast<member>(::dlsym(
      RTLD_NEXT, "_ZN5stxxl12syscall_file5serveEPvyyNS_17request_interface12request_typeE"));
  if (original == nullptr)
    throw std::logic_error("the benchmark needs STXXL 1.4.1 as a shared library");
  squaresort::bench::simulated_array* const array = squaresort::bench::array_for_stxxl;
  const auto served = array != nullptr ? array->schedule(file_des, offset, bytes)
                                       : std::chrono::steady_clock::time_point();
  original(this, buffer, offset, bytes, type);
  std::this_thread::sleep_until(served);
}
