#pragma once

#include "support/folder_devices.hpp"

#include <filesystem>
#include <functional>
#include <list>
#include <map>
#include <mutex>
#include <optional>
#include <random>
#include <set>

namespace squaresort::test {

/// Kills the process at one call. With `lose_data` it first undoes a random part of what was not
/// synced: writes, renames and new names in `folders`.
class power_loss final : public folder_devices {
public:
  power_loss(int fatal_call, bool lose_data, const std::vector<std::string>& folders);

  ssize_t read(int fd, char* data, std::size_t num_bytes, std::uint64_t offset) override;
  ssize_t write(int fd, const char* data, std::size_t num_bytes, std::uint64_t offset) override;
  int sync(int fd) override;
  int close(int fd) override;
  int rename(const char* from, const char* to, unsigned flags) override;

private:
  struct change {
    ino_t synced_by; ///< The file or folder whose sync makes it safe.
    std::function<void()> undo;
  };
  std::unique_lock<std::mutex> step();

  std::mutex mutex_;
  int calls_left_;
  bool lose_data_;
  std::mt19937 random_;
  std::list<change> unsynced_;
  std::map<std::string, std::set<std::filesystem::path>> durable_names_;
};

} // namespace squaresort::test
