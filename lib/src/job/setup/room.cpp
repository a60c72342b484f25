#include "job/setup/room.hpp"

#include "job/setup/free_space.hpp"
#include "support/sizes.hpp"
#include "support/system/machine.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <set>

namespace squaresort::detail {
namespace {

std::string exact_size(std::uint64_t num_bytes) {
  return fmt::format("{} bytes ({})", num_bytes, format_size(num_bytes));
}

std::string name_of(const space_needs::output& output) {
  return "the output " + quote(output.path.native());
}

void check_length(const space_needs::output& output, const file& beside) {
  const std::uint64_t by_file_system = beside.max_size();
  const std::uint64_t longest = std::min(by_file_system, file_size_limit());
  const std::uint64_t needed = std::min(output.num_bytes, output.most_file_bytes);
  if (needed <= longest) return;
  throw io_error(fmt::format("{} needs {}, but {} allows files of only {}", name_of(output),
                             exact_size(needed),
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
  if (room < needs.scratch_bytes &&
      (!needs.least_scratch_bytes || room < needs.least_scratch_bytes())) {
    throw io_error(fmt::format("scratch needs {}, but {}; free space, raise a cap or add a disk",
                               exact_size(needs.scratch_bytes), places),
                   {{"disk"}});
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
    disk_places.push_back(&space.at(
        each.folder, "the disk " + quote(each.folder.native()) +
                         " (for scratch, which the job, the config file or $TMPDIR can move)"));
  }

  const std::set<std::string> pools = take_for_outputs(space, output_places, needs);
  take_for_scratch(space, disk_places, disks, needs, pools);
}

} // namespace squaresort::detail
