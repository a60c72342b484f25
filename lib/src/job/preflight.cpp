#include "job/preflight.hpp"

#include "io/file.hpp"
#include "support/machine.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

#include <map>
#include <set>

namespace squaresort::detail {
namespace {

std::string exact_size(std::uint64_t num_bytes) {
  return fmt::format("{} bytes ({})", num_bytes, format_size(num_bytes));
}

class free_space {
public:
  explicit free_space(system_calls& calls) : calls_(calls) {}

  /// What is left on the file system of `folder`.
  std::uint64_t& in(const std::filesystem::path& folder, const std::string& name) {
    const file probe = file::nameless(calls_, folder, name);
    return left_.try_emplace(probe.status().st_dev, probe.free_bytes()).first->second;
  }

private:
  system_calls& calls_;
  std::map<dev_t, std::uint64_t> left_;
};

} // namespace

void check_space(system_calls& calls, const std::vector<scratch_disk>& disks,
                 const space_needs& needs) {
  free_space space(calls);
  std::set<const std::uint64_t*> beside_output;
  for (const space_needs::output& each : needs.outputs) {
    const std::string name = "the output " + quote(each.path.native());
    std::uint64_t& left = space.in(folder_of(each.path), name);
    if (left < each.num_bytes) {
      throw io_error(fmt::format("{} needs {}, but its file system has {} free", name,
                                 exact_size(each.num_bytes), exact_size(left)),
                     ENOSPC);
    }
    left -= each.num_bytes;
    beside_output.insert(&left);
  }

  std::uint64_t room = 0;
  std::string places;
  for (const scratch_disk& each : disks) {
    std::uint64_t& left =
        space.in(each.folder, "the disk " + quote(each.folder.native()) +
                                  " (set by the job, the config file or $TMPDIR)");
    const std::uint64_t taken = std::min({left, each.cap_bytes, needs.scratch_bytes});
    const char* const reason = taken == each.cap_bytes         ? " by its cap"
                               : beside_output.contains(&left) ? " beside the output"
                                                               : "";
    places += fmt::format("{}{} has {}{}", places.empty() ? "" : ", ", quote(each.folder.native()),
                          format_size(taken), reason);
    left -= taken;
    room += taken;
  }
  if (room < needs.scratch_bytes) {
    throw io_error(fmt::format("scratch needs {}, but {}; free space, raise a cap or add a disk",
                               exact_size(needs.scratch_bytes), places),
                   {{"disk"}});
  }
}

void check_settings(const file_job& job, const options& settings) {
  if (job.outputs.size() > 1) throw usage_error("a job has one output", {{"output"}});
  if (!job.checkpoint.empty() && settings.shape == shape::square) {
    throw usage_error("a checkpoint does not work with the square shape; leave one out",
                      {{"checkpoint"}, {"shape"}});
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
