#pragma once

#include "io/os/system_calls.hpp"

#include <atomic>
#include <chrono>
#include <filesystem>
#include <map>
#include <mutex>
#include <vector>

namespace squaresort::bench {

/// Disks that take their time, at the I/O seam. Each is a folder, and whatever lies in it is on
/// that disk: input, scratch or output. A disk serves one request after another. The real transfer
/// happens meanwhile, so the real storage must be the faster.
class simulated_array final : public detail::system_calls {
public:
  struct drive {
    std::filesystem::path folder;
    double bytes_per_second;
    /// For each request that does not go on near the end of the last, in the same file.
    double seek_seconds = 0;
  };

  /// Makes the folders. While it lives, STXXL's own requests to them are held up too.
  explicit simulated_array(const std::vector<drive>& drives);
  ~simulated_array() override;

  bool shows_one_number = false; ///< As servers behind one mount do.

  /// Requests take extra time only while it is running.
  void set_running(bool running) { running_ = running; }

  ssize_t read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) override;
  ssize_t write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset) override;
  std::optional<std::uint64_t> device_of(const char* path) override;

  /// Queues a request, and returns when it will have been served.
  std::chrono::steady_clock::time_point schedule(int fd, std::uint64_t offset,
                                                 std::size_t num_bytes);

private:
  struct head {
    drive spec;
    std::chrono::steady_clock::time_point free_at{};
    std::uint64_t file = 0; ///< Its inode.
    std::uint64_t offset = 0;
  };
  head* holder_of(const std::string& path);

  std::atomic<bool> running_ = false;
  std::mutex mutex_;
  std::vector<head> heads_;
  /// By descriptor and inode, since finding a path would cost as much as a small request.
  std::map<std::pair<int, std::uint64_t>, head*> holders_;
};

} // namespace squaresort::bench
