#include "job/setup/preflight.hpp"

#include "io/files/output_place.hpp"
#include "job/setup/free_space.hpp"
#include "support/bytes.hpp"
#include "support/machine.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>
#include <unistd.h>

#include <set>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

std::string exact_size(std::uint64_t num_bytes) {
  return fmt::format("{} bytes ({})", num_bytes, format_size(num_bytes));
}

std::string name_of(const space_needs::output& output) {
  return "the output " + quote(output.path.native());
}

void check_length(const space_needs::output& output, const file& beside) {
  const std::uint64_t by_file_system = beside.max_size();
  const std::uint64_t longest = std::min(by_file_system, file_size_limit());
  if (output.num_bytes <= longest) return;
  throw io_error(fmt::format("{} needs {}, but {} allows files of only {}", name_of(output),
                             exact_size(output.num_bytes),
                             longest == by_file_system ? "its file system" : "'ulimit -f'",
                             exact_size(longest)),
                 EFBIG);
}

using place_list = std::vector<free_space::place*>;

/// Returns the pools that the outputs draw on.
std::set<std::string> take_for_outputs(free_space& space, const place_list& output_places,
                                       const space_needs& needs) {
  std::set<std::string> pools_of_outputs;
  for (std::size_t i = 0; i < needs.outputs.size(); ++i) {
    const space_needs::output& output = needs.outputs[i];
    free_space::place& place = *output_places[i];
    const std::uint64_t taken = space.take(place, output.num_bytes);
    if (taken < output.num_bytes) {
      throw io_error(fmt::format("{} needs {}, but its {} has {} free{}", name_of(output),
                                 exact_size(output.num_bytes),
                                 place.hit_quota ? "quota" : "file system", exact_size(taken),
                                 pools_of_outputs.contains(place.pool) ? " beside the others" : ""),
                     place.hit_quota ? EDQUOT : ENOSPC);
    }
    check_length(output, place.probe);
    pools_of_outputs.insert(place.pool);
  }
  return pools_of_outputs;
}

void take_for_scratch(free_space& space, const place_list& disk_places,
                      const std::vector<scratch_disk>& disks, const space_needs& needs,
                      const std::set<std::string>& pools_of_outputs) {
  // Even shares come first, as in the sort, so that trying a claim fills no disk that it would not.
  std::uint64_t room = 0;
  std::vector<std::uint64_t> shares(disk_places.size());
  for (const std::uint64_t most :
       {divide_up(needs.scratch_bytes, std::max<std::size_t>(shares.size(), 1)),
        needs.scratch_bytes}) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const std::uint64_t more =
          space.take(*disk_places[i],
                     std::min({most, disks[i].cap_bytes - shares[i], needs.scratch_bytes - room}));
      shares[i] += more;
      room += more;
    }
  }
  std::string places;
  for (std::size_t i = 0; i < shares.size(); ++i) {
    const free_space::place& place = *disk_places[i];
    const std::uint64_t taken = shares[i];
    const char* const reason = taken == disks[i].cap_bytes             ? " by its cap"
                               : place.hit_quota                       ? " by its quota"
                               : pools_of_outputs.contains(place.pool) ? " beside the output"
                                                                       : "";
    places += fmt::format("{}{} has {}{}", places.empty() ? "" : ", ",
                          quote(disks[i].folder.native()), format_size(taken), reason);
  }
  if (room < needs.scratch_bytes) {
    throw io_error(fmt::format("scratch needs {}, but {}; free space, raise a cap or add a disk",
                               exact_size(needs.scratch_bytes), places),
                   {{"disk"}});
  }
}

/// The one name of a file that may not exist yet.
fs::path one_name(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
}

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

void check_outputs(const file_job& job) {
  std::set<fs::path> files;
  for (const std::string& path : job.outputs) {
    const output_place output(path);
    refuse_input_as_stream(output, job);
    // A plan needs no output, and then has standard output.
    if (!job.checkpoint.empty() && output.is_stream && !output.target.empty())
      throw usage_error("a checkpoint needs a regular file as output",
                        {{"checkpoint"}, {"output"}});
    if (!output.is_stream && !files.insert(one_name(output.target)).second)
      throw usage_error(output.name + " is named twice; give each part its own", {{"output"}});
  }
  if (job.stats.empty()) return;
  if (compression().of_output(job.stats).kind != nullptr)
    throw usage_error("the report is plain JSON, so its name cannot end like a compressed file's",
                      {{"stats"}});
  const output_place stats(job.stats);
  if (stats.is_stream) return;
  for (const std::string& path : job.inputs) files.insert(one_name(path));
  if (files.contains(one_name(stats.target))) {
    throw usage_error("the report needs a file of its own, apart from the input and the output",
                      {{"stats"}});
  }
}

} // namespace

void check_space(system_calls& calls, const std::vector<scratch_disk>& disks,
                 const space_needs& needs) {
  free_space space(calls, !needs.claims_nothing);
  place_list output_places;
  output_places.reserve(needs.outputs.size());
  for (const space_needs::output& each : needs.outputs)
    output_places.push_back(&space.at(folder_of(each.path), name_of(each)));
  place_list disk_places;
  for (const scratch_disk& each : disks) {
    if (needs.disk_is_default && needs.scratch_bytes == 0) break;
    disk_places.push_back(
        &space.at(each.folder, "the disk " + quote(each.folder.native()) +
                                   " (set by the job, the config file or $TMPDIR)"));
  }

  const std::set<std::string> pools = take_for_outputs(space, output_places, needs);
  take_for_scratch(space, disk_places, disks, needs, pools);
}

void preview_checks(system_calls& calls, const file_job& job,
                    const std::vector<scratch_disk>& disks, std::uint64_t scratch_bytes,
                    std::uint64_t output_bytes) {
  if (job.size) return; // The data is not here, so the machine may be another one too.
  space_needs needs{scratch_bytes, {}, job.disks.empty(), true};
  std::error_code ignored;
  for (const std::string& path : job.outputs) {
    const output_place output(path);
    if (output.is_stream) continue;
    if (fs::exists(folder_of(output.target), ignored)) output.check_writable();
    needs.outputs.push_back(
        {output.target, job.unique || job.limit ? 0 : output_bytes / job.outputs.size()});
  }
  // The sort would make the checkpoint's folder.
  std::vector<scratch_disk> present = disks;
  for (scratch_disk& each : present) {
    if (each.folder != job.checkpoint) continue;
    while (!fs::exists(each.folder, ignored) && each.folder != folder_of(each.folder))
      each.folder = folder_of(each.folder);
  }
  try {
    check_space(calls, present, needs);
  } catch (const io_error& cause) {
    if (job.on_warning)
      job.on_warning({std::string("as things stand, the sort would be refused: ") + cause.what(),
                      cause.about()});
  }
}

void check_settings(const file_job& job, const file_format& format, const options& settings) {
  if (job.unique && format.writer->states_count() && settings.shape == shape::square) {
    throw usage_error(
        "this format states its count on top, which in a unique sort the square shape "
        "knows only at the end; leave one out",
        {{"unique"}, {"shape"}});
  }
  if (job.outputs.size() > 1 && settings.shape == shape::square)
    throw usage_error("the square shape writes one output, not parts; leave one out",
                      {{"output"}, {"shape"}});
  if (!job.checkpoint.empty() && settings.shape == shape::square) {
    throw usage_error("a checkpoint does not work with the square shape; leave one out",
                      {{"checkpoint"}, {"shape"}});
  }
  if (job.limit && settings.shape == shape::square)
    throw usage_error("a limit does not work with the square shape; leave one out",
                      {{"limit"}, {"shape"}});
  check_outputs(job);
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
