#include "job/setup/preflight.hpp"

#include "formats/sniff/compression.hpp"
#include "io/files/output_place.hpp"
#include "support/sizes.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <set>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

/// A file that is written as it is cannot also be read.
void refuse_input_as_stream(const output_place& output, const file_job& job) {
  struct stat written{};
  if (!output.descriptor || ::fstat(*output.descriptor, &written) != 0 ||
      !S_ISREG(written.st_mode) || written.st_size == 0)
    return;
  for (const std::string& path : job.inputs) {
    struct stat read{};
    if ((path == "-" ? ::fstat(STDIN_FILENO, &read) : ::stat(path.c_str(), &read)) != 0 ||
        read.st_dev != written.st_dev || read.st_ino != written.st_ino)
      continue;
    throw usage_error(fmt::format("{} is the input {}; name that file as the output instead",
                                  output.name, quote(path)),
                      {{"output"}});
  }
}

/// Streams have many names. A terminal or /dev/null may take both the report and the result.
bool is_same_stream(const output_place& a, const output_place& b) {
  const auto identity = [](const output_place& stream) {
    struct stat status{};
    ::stat(stream.target.empty() ? "/dev/stdout" : stream.target.c_str(), &status);
    return std::tuple(!S_ISCHR(status.st_mode), status.st_dev, status.st_ino);
  };
  return std::get<0>(identity(a)) && identity(a) == identity(b);
}

} // namespace

void check_outputs(const file_job& job) {
  std::set<fs::path> files;
  for (const std::string& path : job.outputs) {
    const output_place output(path);
    refuse_input_as_stream(output, job);
    if (job.part_size == 0 && !job.as_is &&
        output.given.filename().native().find("{}") != std::string::npos)
      throw usage_error(output.name + " has a {} for the number of a part, but parts have no size",
                        {{"part-size"}});
    if (!output.is_stream && !files.insert(full_path(output.target)).second)
      throw usage_error(output.name + " is named twice; give each part its own", {{"output"}});
  }
  if (job.stats.empty()) return;
  if (compression().of_output(job.stats).kind != nullptr)
    throw usage_error("the report is plain JSON, so its name cannot end like a compressed file's",
                      {{"stats"}});
  const output_place stats(job.stats);
  const fs::path name = full_path(stats.target);
  const auto shares_stream = [&](const std::string& path) {
    return is_same_stream(stats, output_place(path));
  };
  const auto is_input = [&](const std::string& path) { return full_path(path) == name; };
  if (stats.is_stream ? std::ranges::any_of(job.outputs, shares_stream)
                      : files.contains(name) || std::ranges::any_of(job.inputs, is_input) ||
                            (is_numbered(job) && part_names(job.outputs).matches(job.stats)))
    throw usage_error("the report needs a file of its own, apart from the input and the output",
                      {{"stats"}});
}

bool is_numbered(const file_job& job) {
  // A stream is refused later, for a plainer reason than that it has no "{}".
  return job.part_size > 0 && !job.outputs.empty() && std::ranges::count(job.outputs, "-") == 0;
}

void check_parts(const part_names& names, bool may_replace) {
  fs::path least;
  std::size_t count = 0;
  names.for_each_other(0, true, [&](const fs::path& file, std::size_t /*pattern*/) {
    if (count++ == 0 || file < least) least = file;
    if (!may_replace) return;
    const output_place place(file);
    if (place.is_stream)
      throw usage_error(place.name + " is no regular file, as a part of a given size must be",
                        {{"output"}});
    place.check_writable();
  });
  if (count == 0 || may_replace) return;
  throw usage_error(
      fmt::format(
          "{}{} the pattern of the parts; choose other names, or have {} removed once the new "
          "parts are whole",
          quote(least.native()),
          count == 1 ? " already matches" : fmt::format(" and {} more already match", count - 1),
          count == 1 ? "it" : "them all"),
      {{"overwrite"}});
}

void refuse_repeated_pipes(const file_job& job) {
  std::set<std::pair<dev_t, ino_t>> seen;
  for (const std::string& path : job.inputs) {
    struct stat status{};
    if ((path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) != 0)
      continue;
    const bool is_shared = path == "-" || S_ISFIFO(status.st_mode);
    if (is_shared && !seen.emplace(status.st_dev, status.st_ino).second)
      throw usage_error(quote(path) + " is named twice, but can be read only once");
  }
}

void warn_of_new_owner(const file_job& job) {
  if (!job.on_warning || ::geteuid() == 0) return;
  for (const std::string& path : job.outputs) {
    const output_place output(path);
    struct stat old{};
    if (output.is_stream || ::stat(output.target.c_str(), &old) != 0 || old.st_uid == ::geteuid())
      continue;
    job.on_warning(
        {output.name + " is another user's, and will belong to you once it is replaced"});
  }
}

void warn_of_memory(const file_job& job, const std::vector<scratch_disk>& disks,
                    std::size_t budget) {
  if (!job.on_warning) return;
  for (const scratch_disk& each : disks) {
    if (!is_in_ram(each.folder)) continue;
    job.on_warning(
        {"the disk " + quote(each.folder.native()) +
             " is in RAM (tmpfs), so scratch takes memory beyond the budget; choose another",
         {{"disk"}}});
  }
  if (const std::uint64_t usable = usable_memory(); budget > usable) {
    job.on_warning({"the budget of " + format_size(budget) + " is more than the " +
                        format_size(usable) +
                        " that this process may use, so a large sort will be killed",
                    {{"memory"}}});
  }
}

} // namespace squaresort::detail
