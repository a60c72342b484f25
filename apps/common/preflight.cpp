#include "common/preflight.hpp"

#include "common/resources.hpp"
#include "support/machine.hpp"
#include "support/sizes.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

#include <map>

namespace squaresort::cli {
namespace {

using namespace detail;

std::string exact_size(std::uint64_t num_bytes) {
  return fmt::format("{} bytes ({})", num_bytes, format_size(num_bytes));
}

class free_space {
public:
  /// What is left on the file system of `folder`.
  std::uint64_t& in(const std::filesystem::path& folder, const std::string& name) {
    const file probe = file::nameless(folder, name);
    return left_.try_emplace(probe.status().st_dev, probe.free_bytes()).first->second;
  }

private:
  std::map<dev_t, std::uint64_t> left_;
};

} // namespace

void check_space(const std::vector<disk_spec>& disks, const space_needs& needs) {
  free_space space;
  const std::uint64_t* beside_output = nullptr;
  if (!needs.output.empty()) {
    const std::string name = "the output " + quote(needs.output.native());
    std::uint64_t& left = space.in(folder_of(needs.output), name);
    if (left < needs.output_bytes) {
      throw io_error(fmt::format("{} needs {}, but its file system has {} free", name,
                                 exact_size(needs.output_bytes), exact_size(left)),
                     ENOSPC);
    }
    left -= needs.output_bytes;
    beside_output = &left;
  }

  std::uint64_t room = 0;
  std::string places;
  for (const disk_spec& each : disks) {
    std::uint64_t& left = space.in(each.folder, "the disk " + quote(each.folder.native()) +
                                                    " (set by --disk, the config file or $TMPDIR)");
    const std::uint64_t taken = std::min({left, each.cap_bytes, needs.scratch_bytes});
    const char* const reason = taken == each.cap_bytes  ? " by its cap"
                               : &left == beside_output ? " beside the output"
                                                        : "";
    places += fmt::format("{}{} has {}{}", places.empty() ? "" : ", ", quote(each.folder.native()),
                          format_size(taken), reason);
    left -= taken;
    room += taken;
  }
  if (room < needs.scratch_bytes) {
    throw io_error(
        fmt::format("scratch needs {}, but {}; free space, raise a cap or add a disk with --disk",
                    exact_size(needs.scratch_bytes), places));
  }
}

void warn_of_ram_disks(const resources& settings, const std::vector<disk_spec>& disks) {
  for (const disk_spec& each : disks) {
    if (is_in_ram(each.folder)) {
      settings.warn("the disk " + quote(each.folder.native()) +
                    " is in RAM (tmpfs), so scratch takes memory beyond the budget; choose another "
                    "with --disk");
    }
  }
}

} // namespace squaresort::cli
