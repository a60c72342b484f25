#include "support/files.hpp"

#include "support/text.hpp"

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <sstream>

namespace squaresort::test {
namespace fs = std::filesystem;

temp_folder::temp_folder() {
  fs::create_directories(TEST_WORK_DIR);
  std::string pattern = TEST_WORK_DIR "/XXXXXX";
  if (::mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot make " + pattern);
  path_ = fs::canonical(pattern);
}

temp_folder::~temp_folder() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

std::string temp_folder::write(std::string_view name, std::string_view bytes) const {
  fs::create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name, std::ios::binary) << bytes;
  return path_ / name;
}

std::vector<std::string> temp_folder::files() const {
  std::vector<std::string> names;
  for (const auto& entry : fs::recursive_directory_iterator(path_)) {
    if (!entry.is_directory()) names.push_back(entry.path().lexically_relative(path_));
  }
  std::ranges::sort(names);
  return names;
}

std::string read_file(const fs::path& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.native());
  std::ostringstream bytes;
  bytes << file.rdbuf();
  return std::move(bytes).str();
}

std::string read_unpacked(const std::filesystem::path& path) {
  const std::string program = path.extension() == ".gz"    ? "gzip -dc "
                              : path.extension() == ".zst" ? "zstd -dc "
                                                           : "cat ";
  // NOLINTNEXTLINE(cert-env33-c): the path is quoted.
  std::FILE* const pipe = ::popen((program + detail::shell_word(path.native())).c_str(), "r");
  std::string bytes;
  for (std::string part(65536, '\0'); std::feof(pipe) == 0 && std::ferror(pipe) == 0;)
    bytes.append(part, 0, std::fread(part.data(), 1, part.size(), pipe));
  if (::pclose(pipe) != 0) throw std::runtime_error(program + "refuses " + path.native());
  return bytes;
}

} // namespace squaresort::test
