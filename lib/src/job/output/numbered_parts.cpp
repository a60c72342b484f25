#include "job/output/numbered_parts.hpp"

#include "io/files/output_place.hpp"
#include "io/os/file.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <utility>

namespace squaresort::detail {

namespace {

/// The number that a file's name has where the pattern has its "{}"; 0 if it has none.
std::size_t number_in(const std::string& name, const std::filesystem::path& pattern) {
  std::size_t part = 0;
  std::from_chars(name.data() + std::min(pattern.filename().native().find("{}"), name.size()),
                  name.data() + name.size(), part);
  return part;
}

} // namespace

part_names::part_names(const std::vector<std::string>& patterns) : patterns_(patterns) {
  for (const std::string& each : patterns) {
    const std::size_t at = each.find("{}");
    if (at == std::string::npos || at != each.rfind("{}") ||
        each.find('/', at) != std::string::npos)
      throw usage_error("parts of a given size need one {} in the file name of each output, as in "
                        "'part-{}.csv', and " +
                            quote(each) + " is not so",
                        {{"part-size"}, {"output"}});
  }
}

std::string part_names::filled(std::string pattern, std::size_t part) {
  return pattern.replace(pattern.find("{}"), 2, fmt::format("{:05}", part));
}

bool part_names::may_name(const std::filesystem::path& path) const {
  std::error_code ignored;
  const std::filesystem::path real = std::filesystem::weakly_canonical(path, ignored);
  return std::ranges::any_of(patterns_, [&](const std::string& pattern) {
    return std::filesystem::equivalent(filled(pattern, number_in(real.filename(), pattern)), real,
                                       ignored);
  });
}

std::vector<std::filesystem::path> part_names::stale(std::size_t num_parts) const {
  std::vector<std::filesystem::path> found;
  for (std::size_t part = 0, before = 0; part <= num_parts || found.size() > before; ++part) {
    before = found.size();
    for (const std::string& pattern : patterns_) {
      const std::string name = filled(pattern, part);
      std::error_code ignored;
      if ((part >= num_parts || name != of(part)) &&
          std::filesystem::is_regular_file(name, ignored))
        found.emplace_back(name);
    }
  }
  return found;
}

std::vector<std::string> part_names::lookalikes(std::size_t first) const {
  std::vector<std::string> found;
  for (const std::string& pattern : patterns_) {
    std::error_code unlisted;
    for (std::filesystem::directory_iterator each(folder_of(pattern), unlisted), end; each != end;
         each.increment(unlisted)) {
      const std::filesystem::path name = each->path().filename();
      const std::size_t part = number_in(name, pattern);
      if (part >= first && part <= 99'999 &&
          std::filesystem::path(filled(pattern, part)).filename() == name)
        found.push_back(filled(pattern, part));
    }
  }
  std::ranges::sort(found);
  return found;
}

hidden_files::~hidden_files() {
  for (const auto& [own, hidden] : names_) calls_.rename(hidden.c_str(), own.c_str(), 0);
}

void hidden_files::hide(const std::filesystem::path& path) {
  const std::filesystem::path hidden = unfinished_name(path);
  if (calls_.rename(path.c_str(), hidden.c_str(), 0) != 0) {
    const int cause = errno;
    throw io_error("cannot remove " + quote(path.native()) +
                       ", which would pass for a part of the result",
                   cause);
  }
  names_.emplace_back(path, hidden);
}

void hidden_files::remove_all() {
  for (const auto& each : std::exchange(names_, {})) ::unlink(each.second.c_str());
}

} // namespace squaresort::detail
