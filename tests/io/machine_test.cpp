#include "support/files.hpp"
#include "support/system/machine.hpp"
#include "support/system/storage.hpp"

#include <gtest/gtest.h>
#include <sys/sysmacros.h>

// Machines that a test cannot have, as their /proc, /sys and /run show them.
namespace squaresort::test {
namespace {

using detail::file_system;

class Machine : public testing::Test {
protected:
  void link(const std::string& name, const std::string& device) const {
    std::filesystem::create_directories(std::filesystem::path(root / name).parent_path());
    std::filesystem::create_directory_symlink(root / ("sys/class/block/" + device), root / name);
  }

  /// Makes a block device with the number 8:`minor`, which says that it spins unless it is NVMe.
  void add(const std::string& name, unsigned minor, const std::vector<std::string>& members = {},
           const std::string& parent = "pci") const {
    const std::string place = "sys/devices/" + parent + "/" + name;
    if (parent.starts_with("pci/sd")) root.write(place + "/partition", "1\n");
    else root.write(place + "/queue/rotational", name.starts_with("nvme") ? "0\n" : "1\n");
    std::filesystem::create_directories(root / "sys/class/block");
    std::filesystem::create_directory_symlink(root / place, root / ("sys/class/block/" + name));
    link("sys/dev/block/8:" + std::to_string(minor), name);
    for (const std::string& each : members) link(place + "/slaves/" + each, each);
  }

  [[nodiscard]] unsigned spindles_of(unsigned minor) const {
    return file_system{"ext4", "", makedev(8, minor)}.num_spindles(root.path());
  }

  void SetUp() override {
    add("sda", 0);
    add("sda1", 1, {}, "pci/sda");
    add("sda2", 2, {}, "pci/sda");
    add("sdb", 3);
    add("sdc", 4);
    add("vda", 5);
    add("nvme0n1", 6);
    add("sdz", 7, {}, "pci/virtio2");
  }

  temp_folder root;
};

TEST_F(Machine, SpindlesAreCountedThroughPartitionsMdAndLvm) {
  add("md0", 10, {"sda1", "sda2", "sdb", "sdc"});
  add("dm-0", 11, {"md0"});
  add("dm-1", 12, {"vda", "sdz"});
  add("dm-2", 13, {"sdb", "sdc"});
  root.write("sys/class/block/dm-2/dm/uuid", "mpath-3600\n");
  for (const auto& [minor, count] :
       {std::pair{1U, 1U}, {5, 0}, {6, 0}, {10, 3}, {11, 3}, {12, 0}, {13, 1}, {99, 0}})
    EXPECT_EQ(spindles_of(minor), count) << minor;
}

TEST_F(Machine, SpindlesAreFoundBeneathBtrfsAndZfs) {
  add("dm-0", 10, {"sdb"});
  root.write("sys/class/block/dm-0/dm/name", "vault\n");
  for (const std::string name : {"dm-0", "sdc"}) link("sys/fs/btrfs/1234/devices/" + name, name);
  EXPECT_EQ((file_system{"btrfs", "/dev/mapper/vault", makedev(0, 40)}.num_spindles(root.path())),
            2U);

  root.write("run/udev/data/b8:1", "E:ID_FS_LABEL=tank\nE:ID_FS_TYPE=zfs_member\n");
  root.write("run/udev/data/b8:6", "E:ID_FS_LABEL=fast\nE:ID_FS_TYPE=zfs_member\n");
  const file_system home{"zfs", "tank/home", makedev(0, 41)};
  const file_system fast{"zfs", "fast/tmp", makedev(0, 42)};
  EXPECT_EQ(home.num_spindles(root.path()), 1U);
  EXPECT_EQ(fast.num_spindles(root.path()), 0U);
  EXPECT_EQ(home.pool(), (file_system{"zfs", "tank", makedev(0, 43)}.pool()));
  EXPECT_NE(home.pool(), fast.pool());
}

TEST_F(Machine, AFileBelongsToTheLastMountOnItsWay) {
  root.write("proc/self/mounts", "/dev/sda1 / ext4 rw 0 0\n"
                                 "/dev/sdb " +
                                     root / "my\\040data" +
                                     " xfs rw 0 0\n"
                                     "tank/a " +
                                     root / "my\\040data" +
                                     " zfs rw 0 0\n"
                                     "/dev/sdc " +
                                     root / "my" + " xfs rw 0 0\n");
  EXPECT_EQ(file_system::of(root.write("my data/f", ""), root.path()).source, "tank/a");
  EXPECT_EQ(file_system::of(root.write("mylar/f", ""), root.path()).source, "/dev/sda1");
}

TEST_F(Machine, ACgroupsPathMayHoldColons) {
  const std::string group = "/system.slice/pod.slice:cri-containerd:1f";
  root.write("proc/self/cgroup", "0::" + group + "\n");
  root.write("sys/fs/cgroup/system.slice/memory.max", "max\n");
  root.write("sys/fs/cgroup" + group + "/memory.max", "50000000\n");
  root.write("sys/fs/cgroup" + group + "/cpu.max", "50000 100000\n");
  EXPECT_EQ(detail::usable_memory(root.path()), 50'000'000U);
  EXPECT_EQ(detail::usable_cpus(root.path()), 1U);
}

} // namespace
} // namespace squaresort::test
