#include "formats/sniff/container_structure.hpp"
#include "support/data.hpp"
#include "support/files.hpp"

namespace squaresort::test {
namespace {

namespace well_formed = detail::well_formed;
using namespace std::string_view_literals;

struct kind_of_file {
  std::string_view magic;
  bool (*is_well_formed)(std::string_view, bool);
  const char* sample = nullptr;
};

const std::array kinds_of_file{
    kind_of_file{"\x1f\x8b\x08", well_formed::gzip},
    kind_of_file{"\x28\xb5\x2f\xfd", well_formed::zstd},
    kind_of_file{"\xfd\x37zXZ\0"sv, well_formed::xz},
    kind_of_file{"BZh", well_formed::bzip2},
    kind_of_file{"\x04\x22\x4d\x18", well_formed::lz4},
    kind_of_file{"7z\xbc\xaf\x27\x1c", well_formed::seven_zip},
    kind_of_file{"", well_formed::tar},
    kind_of_file{"PK\3\4", well_formed::xlsx, "xlsx"},
    kind_of_file{"\x93NUMPY", well_formed::npy, "npy"},
    kind_of_file{"PAR1", well_formed::parquet, "parquet"},
    kind_of_file{"ARROW1\0\0"sv, well_formed::arrow_file, "arrow-file"},
    kind_of_file{"\xff\xff\xff\xff", well_formed::arrow_stream, "arrow-stream"},
    kind_of_file{"\x89HDF\r\n\x1a\n", well_formed::hdf5, "hdf5"}};

TEST(ContainerStructure, NoiseOfAnyLengthAfterAMagicIsNoEvidence) {
  for (const kind_of_file& each : kinds_of_file) {
    for (std::size_t length = 0; length < 600; ++length) {
      const std::string bytes = std::string(each.magic) + random_bytes(length, length);
      EXPECT_FALSE(each.is_well_formed(bytes, true)) << each.magic << ' ' << length;
    }
  }
}

TEST(ContainerStructure, TheStartOfALongFileIsEnough) {
  for (const kind_of_file& each : kinds_of_file) {
    if (each.sample == nullptr) continue;
    const std::string bytes =
        read_file(SOURCE_DIR "/tests/apps/containers/" + std::string(each.sample));
    EXPECT_TRUE(each.is_well_formed(bytes.substr(0, bytes.size() - 10), false)) << each.sample;
  }
}

} // namespace
} // namespace squaresort::test
