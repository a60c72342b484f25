#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace squaresort::test {

/// A folder on the build's disk that goes with this object.
class temp_folder {
public:
  temp_folder();
  temp_folder(const temp_folder&) = delete;
  temp_folder& operator=(const temp_folder&) = delete;
  ~temp_folder();

  [[nodiscard]] std::string path() const { return path_; }
  std::string operator/(std::string_view name) const { return path_ / name; }
  /// Writes a file, and returns its path.
  std::string write(std::string_view name, std::string_view bytes) const;
  /// Every file below it, by relative path, sorted.
  [[nodiscard]] std::vector<std::string> files() const;

private:
  std::filesystem::path path_;
};

std::string read_file(const std::filesystem::path& path);

/// The contents of a file, by the program of the codec that its suffix names: .gz, .zst or none.
std::string read_unpacked(const std::filesystem::path& path);

} // namespace squaresort::test
