#include "support/system/storage.hpp"

#include "support/system/kernel_files.hpp"
#include "support/text.hpp"

#include <fmt/format.h>
#include <mntent.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <algorithm>
#include <array>
#include <memory>
#include <set>

namespace squaresort::detail {
namespace {

namespace fs = std::filesystem;

struct mount_entry {
  std::string type;
  std::string source;
  std::string options;
};

/// The last mount on the way to `path`, which hides those before it.
mount_entry mount_of(const fs::path& path, const fs::path& root) {
  const std::unique_ptr<FILE, int (*)(FILE*)> table(
      ::setmntent((root / "proc/self/mounts").c_str(), "re"), ::endmntent);
  mount_entry found;
  std::size_t longest = 0;
  std::string text(std::size_t{1} << 14U, '\0');
  for (mntent each{}; table && ::getmntent_r(table.get(), &each, text.data(),
                                             static_cast<int>(text.size())) != nullptr;) {
    const fs::path place = each.mnt_dir;
    if (place.native().size() < longest || std::ranges::mismatch(place, path).in1 != place.end())
      continue;
    longest = place.native().size();
    found = {each.mnt_type, each.mnt_fsname, each.mnt_opts};
  }
  return found;
}

/// The folder in /sys/class/block for a path in /dev, which need not exist in a container.
fs::path block_device_named(const fs::path& source, const fs::path& root) {
  std::error_code missing;
  const fs::path node = fs::canonical(source, missing);
  const fs::path name = (missing ? source : node).filename();
  for (const fs::path& each : entries_of(root / "sys/class/block")) {
    if (each.filename() == name || lines_in(each / "dm/name") == std::vector{name.native()})
      return each;
  }
  return {};
}

/// ZFS tells nothing in /sys, but udev has read the label of each of a pool's disks.
std::vector<fs::path> zfs_members(const std::string& pool, const fs::path& root) {
  std::vector<fs::path> members;
  for (const fs::path& each : entries_of(root / "run/udev/data")) {
    const std::string name = each.filename();
    if (!name.starts_with('b')) continue;
    const std::vector<std::string> facts = lines_in(each);
    if (std::ranges::count(facts, "E:ID_FS_TYPE=zfs_member") > 0 &&
        std::ranges::count(facts, "E:ID_FS_LABEL=" + pool) > 0)
      members.push_back(root / "sys/dev/block" / name.substr(1));
  }
  return members;
}

bool is_virtual_disk(const fs::path& device) {
  constexpr std::array prefixes{"vd", "xvd", "loop", "nbd", "rbd"};
  const std::string name = device.filename();
  return std::ranges::any_of(prefixes, [&](const char* each) { return name.starts_with(each); }) ||
         device.native().find("/virtio") != std::string::npos;
}

void collect_spindles(const fs::path& link, std::set<fs::path>& spindles) {
  std::error_code missing;
  fs::path device = fs::canonical(link, missing);
  if (missing) return;
  if (fs::exists(device / "partition", missing)) device = device.parent_path();
  std::vector<fs::path> beneath = entries_of(device / "slaves");
  if (beneath.empty() && !is_virtual_disk(device) && number_in(device / "queue/rotational") == 1U)
    spindles.insert(device);
  // The members of a multipath device are ways to one disk.
  if (const auto uuid = lines_in(device / "dm/uuid");
      !beneath.empty() && !uuid.empty() && uuid.front().starts_with("mpath-"))
    beneath = {std::ranges::min(beneath)};
  for (const fs::path& each : beneath) collect_spindles(each, spindles);
}

} // namespace

file_system file_system::of(const fs::path& path, const fs::path& root) {
  std::error_code missing;
  fs::path place = fs::canonical(path, missing);
  struct stat status{};
  if (missing || ::stat(place.c_str(), &status) != 0) return {};
  mount_entry mount = mount_of(place, root);
  if (mount.type == "overlay") {
    constexpr std::string_view upper = "upperdir=";
    const std::string options = mount.options;
    for (const std::string_view option : split(options, ',')) {
      if (!option.starts_with(upper)) continue;
      place = fs::canonical(option.substr(upper.size()), missing);
      if (!missing && ::stat(place.c_str(), &status) == 0) mount = mount_of(place, root);
    }
  }
  return {mount.type, mount.source, status.st_dev};
}

std::string file_system::pool() const {
  if (type == "btrfs") return "btrfs " + source;
  if (type == "zfs") return "zfs " + source.substr(0, source.find('/'));
  return std::to_string(device);
}

bool file_system::spreads_files() const {
  constexpr std::array types{"lustre", "beegfs", "gpfs", "ceph", "wekafs",
                             "panfs",  "pvfs2",  "nfs",  "nfs4", "aufs"};
  return type.starts_with("fuse.") || std::ranges::count(types, type) > 0;
}

fs::path file_system::btrfs_folder(const fs::path& root) const {
  if (type != "btrfs") return {};
  const fs::path name = block_device_named(source, root).filename();
  for (const fs::path& each : entries_of(root / "sys/fs/btrfs")) {
    if (std::error_code ignored; !name.empty() && fs::exists(each / "devices" / name, ignored))
      return each;
  }
  return {};
}

unsigned file_system::num_spindles(const fs::path& root) const {
  std::vector<fs::path> members{root /
                                fmt::format("sys/dev/block/{}:{}", major(device), minor(device))};
  if (const fs::path folder = btrfs_folder(root); !folder.empty())
    members = entries_of(folder / "devices");
  else if (type == "zfs") members = zfs_members(source.substr(0, source.find('/')), root);
  else if (major(device) == 0 && source.starts_with("/dev/"))
    members = {block_device_named(source, root)};
  std::set<fs::path> spindles;
  for (const fs::path& each : members) collect_spindles(each, spindles);
  return static_cast<unsigned>(spindles.size());
}

} // namespace squaresort::detail
