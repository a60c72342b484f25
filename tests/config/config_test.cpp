#include "config/config_file.hpp"
#include "io/scratch/disk.hpp"
#include "io/scratch/private_disk.hpp"
#include "support/files.hpp"
#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <gmock/gmock.h>

namespace squaresort::test {
namespace {

using namespace detail;
using testing::HasSubstr;
using testing::ThrowsMessage;

configuration parse(std::string_view text) { return parse_config(text, "/etc/sort/my.conf"); }

std::string utf16(std::u16string_view text, bool big_endian) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(big_endian ? unit >> 8U : unit);
    bytes += static_cast<char>(big_endian ? unit : unit >> 8U);
  }
  return bytes;
}

TEST(Sizes, UnitsFractionsAndCase) {
  const std::vector<std::pair<std::string_view, std::uint64_t>> cases{
      {"512B", 512},           {"1k", 1024},
      {"1KB", 1000},           {"1.5g", 3 * gib / 2},
      {"8 GB", 8'000'000'000}, {"2tib", std::uint64_t{2} << 40U},
      {".5M", mib / 2},        {"1PiB", std::uint64_t{1} << 50U},
      {"0.1KB", 100}};
  for (const auto& [text, value] : cases) EXPECT_EQ(parse_size(text), value) << text;
  EXPECT_EQ(parse_size("12.5%", 800), 100U);
  for (const char* text :
       {"", "8", "1.5", "G", "-1G", "1,5G", "1.2.3G", "1e3G", "8 gigs", "50%", "99999999E"}) {
    EXPECT_THROW(parse_size(text), usage_error) << text;
  }
  EXPECT_THROW(parse_size("101%", 800), usage_error);
}

TEST(Config, AsPeopleSaveIt) {
  const std::u16string wide = u"memory = 1.5GiB\r\nthreads = 8\r\ndisk = /mnt/caf\u00e9 1, 2TB\r\n";
  for (const std::string& text : std::vector<std::string>{
           "memory=1.5GiB\nthreads=8\ndisk=/mnt/caf\u00e9 1,2TB",
           "memory='1.5GiB'\nthreads='8'\ndisk='/mnt/caf\u00e9 1, 2TB'",
           "\ufeffmemory = 1.5GiB\r\nthreads = 8\r\ndisk = /mnt/caf\u00e9 1, 2TB\r\n",
           "memory = 1.5GiB\rthreads = 8\rdisk = /mnt/caf\u00e9 1, 2TB\r",
           "  MEMORY\t=\t1.5g  # half\n\n; note\nThreads = '8'\n Disk = \"/mnt/caf\u00e9 1\" , 2 "
           "tb ; it's big\n",
           "memory = \"1536 MiB\"\nthreads\u00a0= 8\ndisk = \u201c/mnt/caf\u00e9 1\u201d, 2TB,\n",
           utf16(u"\ufeff" + wide, false), utf16(u"\ufeff" + wide, true), utf16(wide, false)}) {
    SCOPED_TRACE(text);
    const configuration config = parse(text);
    EXPECT_EQ(config.settings.memory, 3 * gib / 2);
    EXPECT_EQ(config.settings.threads, 8U);
    ASSERT_EQ(config.disks.size(), 1U);
    EXPECT_EQ(config.disks[0].folder, "/mnt/caf\u00e9 1");
    EXPECT_EQ(config.disks[0].cap_bytes, 2'000'000'000'000U);
  }
}

TEST(Config, Paths) {
  ::setenv("HOME", "/home/someone", 1);
  const configuration config = parse(
      "disk = scratch\ndisk = ~/tmp, hdd\ndisk = \"/a, b # c\"\ndisk = /bob's#1\ndisk_type = ssd");
  const auto disks = choose_disks(config.disks, config.disk_type);
  EXPECT_EQ(disks.at(0).folder, "/etc/sort/scratch");
  EXPECT_EQ(disks.at(1).folder, "/home/someone/tmp");
  EXPECT_EQ(disks.at(2).folder, "/a, b # c");
  EXPECT_EQ(disks.at(3).folder, "/bob's#1");
  EXPECT_FALSE(spins(disks.at(0)));
  EXPECT_TRUE(spins(disks.at(1)));
}

TEST(Config, StxxlFilesWorkAsTheyAre) {
  const configuration config = parse(
      "# disks\ndisk=/mnt/d0/stxxl.tmp,500G,syscall unlink\ndisk=/mnt/d1/stxxl.###,100,linuxaio\n"
      "flash=/mnt/d2/x,2GiB,syscall autogrow direct=on\ndisk=x,0,syscall\n");
  ASSERT_EQ(config.disks.size(), 4U);
  EXPECT_EQ(config.disks[0].folder, "/mnt/d0");
  EXPECT_EQ(config.disks[0].cap_bytes, 500'000'000'000U);
  EXPECT_EQ(config.disks[1].cap_bytes, 100 * mib);
  EXPECT_EQ(config.disks[2].cap_bytes, UINT64_MAX);
  EXPECT_EQ(config.disks[3].folder, "/etc/sort");
  EXPECT_THAT(config.notices,
              testing::ElementsAre(AllOf(HasSubstr("my.conf:3"), HasSubstr("linuxaio"))));
}

TEST(Config, MistakesNameFileLineAndCause) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"memroy = 1G", "did you mean 'memory'"},
      {"memory = 512", "needs a unit"},
      {"memory = 1M", "16MiB"},
      {"threads = many", "whole number"},
      {"memory", "key = value"},
      {"memory =", "no value"},
      {"seed = 2", "line 1 already"},
      {"disk = \"/a", "not closed"},
      {"disk = /a, 1,5T", "needs a unit"},
      {"disk = /a, 1T, fast", "'fast'"},
      {"shape = round", "auto or square"},
      {"[x] = [y]", "unknown key"}};
  for (const auto& mistake : cases) {
    EXPECT_THAT(
        [&] { parse("seed = 1\n" + mistake.first); },
        ThrowsMessage<usage_error>(AllOf(HasSubstr("my.conf:2: "), HasSubstr(mistake.second))));
  }
}

TEST(Config, TheShippedExamplesParse) {
  for (const char* name : {"laptop", "nvme-array", "disk-array"}) {
    EXPECT_GE(
        read_config(std::string(SOURCE_DIR "/config/examples/") + name + ".conf").settings.memory,
        min_user_memory);
  }
}

} // namespace
} // namespace squaresort::test
