#pragma once

#include "io/os/system_calls.hpp"

#include <sys/stat.h>

#include <cerrno>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>

namespace squaresort::detail {

/// Owns a file descriptor. Members finish partial transfers, and throw an `io_error` that names
/// the file. Positioned reads and writes may run on several threads at once. No member raises a
/// signal.
class file {
public:
  file() = default;
  /// `name` is what messages call the file, as in "the output 'a.dat'".
  file(system_calls& calls, int fd, std::string name)
      : calls_(&calls), fd_(fd), name_(std::move(name)) {}
  file(file&& other) noexcept { *this = std::move(other); }
  file& operator=(file&& other) noexcept;
  ~file();

  static file open(system_calls& calls, const std::filesystem::path& path, int flags,
                   std::string name, mode_t mode = 0600);
  static file duplicate(system_calls& calls, int fd, std::string name);
  /// A private file in `folder` that has no name, so that no kill can leave it behind. Where
  /// a file needs its name, as on 9p, it has a hidden one until it and its duplicates are closed.
  static file nameless(system_calls& calls, const std::filesystem::path& folder, std::string name);

  [[nodiscard]] file duplicate() const;
  /// A second descriptor for direct I/O, or a plain one where the file system has none for
  /// single pages. Should a request be refused all the same, it goes on through the cache.
  [[nodiscard]] file direct() const;

  [[nodiscard]] int fd() const { return fd_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  /// False if it is not open, or if it has no name and its file system needs one.
  [[nodiscard]] bool is_usable() const;
  [[nodiscard]] struct stat status() const;
  [[nodiscard]] std::uint64_t size() const { return static_cast<std::uint64_t>(status().st_size); }

  /// What its file system has left; the greatest number if that does not say.
  [[nodiscard]] std::uint64_t free_bytes() const;
  /// The longest that its file system lets it be. Only for a file of our own making.
  [[nodiscard]] std::uint64_t max_size() const { return calls_->max_size(fd_); }

  /// Fills `into`. The file's ending first is an error.
  void read_at(std::uint64_t offset, std::span<char> into) const;
  /// Reads on in sequence; returns less than asked only at the end. Throws `cancelled` on `stop`.
  [[nodiscard]] std::size_t read(std::span<char> into, const std::stop_token& stop) const;
  void write_at(std::uint64_t offset, std::string_view data,
                const std::stop_token& stop = {}) const;
  /// Writes on in sequence. Throws `cancelled` on `stop` while a non-blocking pipe is full.
  void write(std::string_view data, const std::stop_token& stop = {}) const;

  /// Claims disk space ahead of writing, where the file system can. If there is no room, returns
  /// false with the cause in errno, and keeps the file's data but none of the blocks that it got.
  /// Meanwhile nothing may write at `offset` or beyond.
  [[nodiscard]] bool reserve(std::uint64_t offset, std::uint64_t num_bytes) const;
  /// The same for a range within the file that holds nothing of value. The rest may be in use.
  [[nodiscard]] bool reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) const;
  /// Hands disk space back to the file system, where it can take it.
  void discard(std::uint64_t offset, std::uint64_t num_bytes) const noexcept;
  void truncate(std::uint64_t num_bytes) const;
  void sync() const;
  /// Unlike the destructor, reports the write errors that some file systems hold until now.
  void close();
  /// Lets go of a descriptor that was only borrowed.
  void detach() noexcept { fd_ = -1; }

private:
  /// Returns why there is no room, or 0.
  [[nodiscard]] int claim(std::uint64_t offset, std::uint64_t num_bytes) const;
  void discard_unwritten(std::uint64_t begin, std::uint64_t end) const;
  [[noreturn]] void fail(const char* action) const;

  system_calls* calls_ = nullptr;
  int fd_ = -1;
  std::string name_;
  std::shared_ptr<const std::filesystem::path> hidden_path_; ///< The last owner unlinks it.
};

/// The disk space that a file holds.
inline std::uint64_t held_bytes(const struct stat& status) {
  return static_cast<std::uint64_t>(status.st_blocks) * S_BLKSIZE;
}

/// The same by its path; 0 if there is no such file.
inline std::uint64_t held_by(const std::filesystem::path& path) {
  struct stat status{};
  return ::stat(path.c_str(), &status) == 0 ? held_bytes(status) : 0;
}

/// Nothing if there is no such file. Any other failure throws `io_error`, so that it is never taken
/// for that.
std::optional<struct stat> examine(const std::filesystem::path& path, bool follows_link = true);

/// A path that opens the same file as `fd`, even if the file has no name.
std::string descriptor_path(int fd);

/// The folder that holds `path`; "." for a bare name.
std::filesystem::path folder_of(const std::filesystem::path& path);

/// Makes the names in `folder` durable.
void sync_folder(system_calls& calls, const std::filesystem::path& folder);

/// Whether a call has failed with this errno because the file system cannot do such things.
inline bool is_unsupported(int cause) {
  return cause == EINVAL || cause == ENOTSUP || cause == ENOSYS;
}

/// 64 bits that no other job is likely to draw.
std::uint64_t unique_id();

} // namespace squaresort::detail
