#include "support/system/kernel_files.hpp"

#include "support/text.hpp"

#include <charconv>
#include <fstream>

namespace squaresort::detail {

std::vector<std::string> lines_in(const std::filesystem::path& path) {
  std::vector<std::string> lines;
  std::ifstream text(path);
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

std::optional<std::uint64_t> number_in(const std::filesystem::path& path, std::size_t index) {
  const std::vector<std::string> lines = lines_in(path);
  if (lines.empty()) return std::nullopt;
  const std::vector<std::string_view> words = split(lines.front(), ' ');
  std::uint64_t value = 0;
  if (index >= words.size() ||
      std::from_chars(words[index].begin(), words[index].end(), value).ec != std::errc{})
    return std::nullopt;
  return value;
}

std::vector<std::filesystem::path> entries_of(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries;
  std::error_code failure;
  for (std::filesystem::directory_iterator each(folder, failure), end; !failure && each != end;
       each.increment(failure))
    entries.push_back(each->path());
  return entries;
}

} // namespace squaresort::detail
