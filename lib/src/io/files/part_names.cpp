#include "io/files/part_names.hpp"

#include "io/files/output_place.hpp"
#include "io/os/file.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {

namespace fs = std::filesystem;

part_names::part_names(const std::vector<std::string>& patterns) : patterns_(patterns) {
  for (const std::string& each : patterns) {
    const std::size_t at = each.find("{}");
    if (at == std::string::npos || at != each.rfind("{}") ||
        each.find('/', at) != std::string::npos)
      throw usage_error("parts of a given size need one {} in the file name of each output, as in "
                        "'part-{}.csv', and " +
                            quote(each) + " is not so",
                        {{"part-size"}, {"output"}});
    if (std::error_code missing; fs::exists(filled(each, last_short_number), missing))
      has_long_numbers_ = true;
  }
}

std::string part_names::filled(std::string pattern, std::size_t part) {
  return pattern.replace(pattern.find("{}"), 2, fmt::format("{:05}", part));
}

std::optional<std::size_t> part_names::number_in(const fs::path& path, std::size_t pattern) const {
  const std::string name = path.filename();
  const std::string form = fs::path(patterns_[pattern]).filename();
  if (name.size() < form.size()) return std::nullopt;
  std::size_t number = 0;
  for (const char digit : name.substr(form.find("{}"), name.size() - form.size() + 2))
    number = 10 * number + static_cast<std::size_t>(digit - '0');
  std::error_code missing;
  if ((number > last_short_number && !has_long_numbers_) || filled(form, number) != name ||
      !fs::equivalent(folder_of(path), folder_of(patterns_[pattern]), missing))
    return std::nullopt;
  return number;
}

bool part_names::matches(const fs::path& path) const {
  const fs::path linked = full_path(path);
  for (std::size_t pattern = 0; pattern < patterns_.size(); ++pattern) {
    if (number_in(path, pattern) || number_in(linked, pattern)) return true;
  }
  return false;
}

void part_names::for_each_other(std::size_t num_parts, bool beyond_gaps,
                                const visitor& visit) const {
  const auto offer = [&](const fs::path& file, std::size_t found_by) {
    for (std::size_t pattern = 0; pattern < patterns_.size(); ++pattern) {
      const std::optional<std::size_t> number = number_in(file, pattern);
      if (number && *number < num_parts && *number % patterns_.size() == pattern) return;
    }
    visit(file, found_by);
  };
  std::vector<std::size_t> unlisted;
  for (std::size_t pattern = 0; pattern < patterns_.size(); ++pattern) {
    std::error_code failure;
    const fs::directory_iterator files(folder_of(patterns_[pattern]), failure);
    // A drop box cannot be listed, so there too the numbers are tried in turn.
    if (failure == std::errc::permission_denied || !beyond_gaps) {
      unlisted.push_back(pattern);
      continue;
    }
    if (failure) throw io_error("cannot list the folder of " + quote(of(pattern)), failure.value());
    for (const fs::directory_entry& each : files) {
      if (const auto number = number_in(each.path(), pattern))
        offer(filled(patterns_[pattern], *number), pattern);
    }
  }
  for (std::size_t number = 0, end = num_parts + 1; number < end; ++number) {
    for (const std::size_t pattern : unlisted) {
      const std::string name = filled(patterns_[pattern], number);
      if (std::error_code missing; !fs::is_regular_file(name, missing)) continue;
      offer(name, pattern);
      end = std::max(end, number + 2);
    }
  }
}

fs::path part_names::likely_pattern(const fs::path& path) {
  std::string name = path.filename();
  for (std::size_t end = name.size(); end > 0;) {
    const std::size_t begin = name.find_last_not_of("0123456789", end - 1) + 1;
    if (end - begin >= 5) return folder_of(path) / name.replace(begin, end - begin, "{}");
    end = std::min(begin, end - 1);
  }
  return {};
}

} // namespace squaresort::detail
