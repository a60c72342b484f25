#include "job/checkpoint/checkpoint_disks.hpp"

#include "support/text.hpp"

#include <fcntl.h>
#include <fmt/format.h>

namespace squaresort::detail {

namespace fs = std::filesystem;

checkpoint_disks::checkpoint_disks(system_calls& calls, fs::path folder, manifest& saved,
                                   std::vector<scratch_disk> configured, bool may_add)
    : calls_(calls), folder_(std::move(folder)), saved_(saved) {
  std::error_code missing;
  for (const std::string& path : saved.scratch_files) {
    const fs::path place = folder_of(folder_ / path);
    const auto found = std::ranges::find_if(configured, [&](const scratch_disk& each) {
      return fs::equivalent(each.folder, place, missing);
    });
    specs_.push_back(found != configured.end() ? *found : scratch_disk{place});
    if (found != configured.end()) configured.erase(found);
  }
  if (!may_add) return;
  for (const scratch_disk& each : configured) {
    const fs::path place =
        fs::equivalent(each.folder, folder_, missing) ? "" : fs::absolute(each.folder);
    saved.scratch_files.push_back(place / fmt::format("squaresort-{:016x}.scratch", unique_id()));
    specs_.push_back(each);
    has_added_ = true;
  }
}

fs::path checkpoint_disks::path_of(std::size_t disk, std::size_t file_number) const {
  return folder_ / (saved_.scratch_files.at(disk) +
                    (file_number == 0 ? "" : fmt::format(".{}", file_number)));
}

std::vector<fs::path> checkpoint_disks::existing_files(std::size_t disk) const {
  std::vector<fs::path> paths;
  while (examine(path_of(disk, paths.size()))) paths.push_back(path_of(disk, paths.size()));
  return paths;
}

std::uint64_t checkpoint_disks::held_bytes() const {
  std::uint64_t total = 0;
  for (std::size_t disk = 0; disk < specs_.size(); ++disk) {
    for (const fs::path& path : existing_files(disk)) total += held_by(path);
  }
  return total;
}

bool checkpoint_disks::has_files() const {
  for (std::size_t disk = 0; disk < specs_.size(); ++disk) {
    if (!existing_files(disk).empty()) return true;
  }
  return false;
}

std::vector<std::uint64_t> checkpoint_disks::used_ends() const {
  std::vector<std::uint64_t> ends(specs_.size());
  const auto add = [&](const stream_map& map, std::uint64_t left) {
    for (const stripe_row& row : map.rows) {
      const std::uint64_t used = std::min(left, row.size());
      row.for_each_extent(0, used,
                          [&](std::uint32_t disk, std::uint64_t offset, std::uint64_t length) {
                            ends.at(disk) = std::max(ends.at(disk), offset + length);
                          });
      left -= used;
    }
  };
  for (const manifest::column& each : saved_.columns) {
    add(each.data, scratch_stream::read_bytes(0, each.data.size));
    add(each.index, scratch_stream::read_bytes(0, each.index.size));
  }
  for (const combine_progress& each : saved_.combining) {
    add(each.output.data.map, UINT64_MAX);
    add(each.output.index.map, UINT64_MAX);
  }
  return ends;
}

std::optional<fs::path> checkpoint_disks::find_damaged() const {
  const std::vector<std::uint64_t> ends = used_ends();
  for (std::size_t disk = 0; disk < ends.size(); ++disk) {
    std::uint64_t size = 0;
    for (const fs::path& path : existing_files(disk)) size += fs::file_size(path);
    if (size < ends[disk]) return path_of(disk, 0);
  }
  return std::nullopt;
}

const disk_list& checkpoint_disks::open(std::uint64_t manifest_room,
                                        std::uint64_t most_file_bytes) {
  const std::vector<std::uint64_t> ends = used_ends();
  for (std::size_t disk = 0; disk < specs_.size(); ++disk) {
    const auto open_file = [this, disk](std::size_t file_number) {
      const fs::path path = path_of(disk, file_number);
      file opened = file::open(calls_, path, O_RDWR | O_CREAT | O_NOFOLLOW,
                               "the disk " + quote(specs_[disk].folder.native()));
      sync_folder(calls_, folder_of(path));
      return opened;
    };
    const bool beside_manifest =
        calls_.device_of(specs_[disk].folder.c_str()) == calls_.device_of(folder_.c_str());
    // Saved data stays divided among the files as it was, whatever the limit is now.
    const std::uint64_t first_bytes = ends[disk] == 0 ? 0 : fs::file_size(path_of(disk, 0));
    const std::uint64_t file_bytes = ends[disk] > first_bytes       ? first_bytes
                                     : ends[disk] > most_file_bytes ? UINT64_MAX
                                                                    : most_file_bytes;
    disks_.push_back(make_file_disk(specs_[disk], open_file, ends[disk],
                                    beside_manifest ? manifest_room : 0, file_bytes));
  }
  return disks_;
}

void checkpoint_disks::sync() const {
  wait_side_by_side(disks_.size(), [this](std::size_t disk) { disks_[disk]->sync(); });
}

void checkpoint_disks::remove() const {
  wait_side_by_side(specs_.size(), [this](std::size_t disk) {
    // From the last, so that a kill leaves no gap behind which files would be missed.
    for (std::vector<fs::path> paths = existing_files(disk); !paths.empty(); paths.pop_back()) {
      std::error_code ignored;
      fs::resize_file(paths.back(), 0, ignored);
      fs::remove(paths.back(), ignored);
    }
  });
}

} // namespace squaresort::detail
