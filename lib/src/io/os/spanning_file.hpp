#pragma once

#include "io/os/file.hpp"

#include <deque>
#include <functional>
#include <mutex>

namespace squaresort::detail {

/// Scratch that may be longer than a file can be: one of ext4 ends at 16 TiB, and disks are larger.
/// It goes on in further files, each made when it is first needed, so a sort that needs no scratch
/// makes none. Members are as those of `file`. Only one thread at a time may `grow`.
class spanning_file {
public:
  /// `open(index)` gives the file for each stretch in turn. None grows beyond `most_file_bytes`.
  spanning_file(std::function<file(std::size_t)> open, std::uint64_t most_file_bytes)
      : open_(std::move(open)), bytes_per_file_(most_file_bytes) {}

  void grow(std::uint64_t num_bytes);
  /// The disk space that its files hold.
  [[nodiscard]] std::uint64_t held_bytes() const;
  /// Once it has grown: what its file system has left.
  [[nodiscard]] std::uint64_t free_bytes() const { return files_.front().free_bytes(); }

  void read_at(std::uint64_t offset, std::span<char> into) const;
  void write_at(std::uint64_t offset, std::string_view data) const;
  [[nodiscard]] bool reserve_unused(std::uint64_t offset, std::uint64_t num_bytes) const;
  void discard(std::uint64_t offset, std::uint64_t num_bytes) const noexcept;
  void sync() const;

private:
  /// Calls `use(file, offset in it, bytes before, length)` for each file that a range touches.
  template <class Use> void across(std::uint64_t offset, std::uint64_t num_bytes, Use use) const;

  std::function<file(std::size_t)> open_;
  mutable std::mutex mutex_;
  std::deque<file> files_;
  std::uint64_t bytes_per_file_;
};

} // namespace squaresort::detail
