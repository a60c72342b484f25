#include "io/files/file_writer.hpp"
#include "io/scratch/private_disk.hpp"
#include "io/scratch/scratch_reader.hpp"
#include "job/input/input_sequence.hpp"
#include "support/job_fixture.hpp"

#include <fcntl.h>

namespace squaresort::test {
namespace {

// The files are sparse, so these take no time and no space.
using PastFourGibibytes = job_fixture;
constexpr std::uint64_t far = 5 * detail::gib + 8;

TEST_F(PastFourGibibytes, FilesAreWrittenAndRead) {
  using namespace detail;
  const std::string data = random_bytes(300'000, 1);
  const file target = file::open(system_calls::real(), folder / "in", O_RDWR | O_CREAT, "a file");
  device_set devices(system_calls::real());
  file_writer writer(target, {mib, devices.of(folder.path())});
  writer.seek(far);
  writer.append(data);
  writer.close();
  EXPECT_EQ(target.size(), far + data.size());

  const auto format = make_format(job);
  input_review review(job);
  const compression codecs(job);
  input_set inputs({devices, *format, review, codecs}, {folder / "in", folder / "in"}, {},
                   [](const std::string& /*path*/) { return false; });
  for (const std::size_t input : {0U, 1U}) {
    std::string found(data.size(), '\0');
    EXPECT_EQ(input_sequence(inputs, {{input, far}}).read(found, {}), data.size());
    EXPECT_TRUE(same_bytes(found, data));
  }
}

TEST_F(PastFourGibibytes, ScratchIsWrittenAndRead) {
  using namespace detail;
  struct claiming_nothing final : system_calls {
    int allocate(int /*fd*/, std::uint64_t /*offset*/, std::uint64_t /*num_bytes*/) override {
      return 0;
    }
  } calls;
  const auto space =
      std::make_shared<scratch_space>(disk_list{make_private_disk(calls, folder.path())});
  for (int i = 0; i < 5; ++i) ASSERT_TRUE(space->disks().front()->allocate(gib, 0));

  const std::string data = random_bytes(300'000, 1);
  scratch_writer writer(space, {data.size(), 64 * kib, mib});
  writer.append(data);
  const scratch_stream stream = writer.finish();
  EXPECT_GE(stream.map().rows.at(0).extents.at(0).offset, 5 * gib);
  std::string found(data.size(), '\0');
  EXPECT_EQ(scratch_source(stream, {{0, data.size()}}, mib).read(found, {}), data.size());
  EXPECT_TRUE(same_bytes(found, data));
}

} // namespace

} // namespace squaresort::test
