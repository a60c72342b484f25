#pragma once

#include "io/os/file.hpp"

#include <filesystem>
#include <string>

namespace squaresort::test {

/// An array on one real disk: each folder named "dev" and a number is a device of its own.
class folder_devices : public detail::system_calls {
public:
  std::optional<std::uint64_t> device_of(const char* path) override {
    const std::optional<std::uint64_t> number = number_in(path);
    return number ? UINT64_MAX - *number : system_calls::device_of(path);
  }

  /// The number of the folder that holds an open file.
  static std::optional<std::uint64_t> holder_of(int fd) {
    return number_in(std::filesystem::read_symlink(detail::descriptor_path(fd)));
  }

private:
  static std::optional<std::uint64_t> number_in(const std::filesystem::path& path) {
    for (const std::filesystem::path& each : path) {
      const std::string& step = each.native();
      if (step.size() > 3 && step.starts_with("dev") &&
          step.find_first_not_of("0123456789", 3) == std::string::npos)
        return std::stoull(step.substr(3));
    }
    return std::nullopt;
  }
};

} // namespace squaresort::test
