#include "io/os/file.hpp"
#include "job/setup/preflight.hpp"
#include "job/setup/room.hpp"
#include "support/job_fixture.hpp"

#include <fcntl.h>
#include <unistd.h>

// File systems with limits of their own, played at the I/O seam. tests/mounts.sh has real ones.
namespace squaresort::test {
namespace {

using detail::mib;
using testing::HasSubstr;
using testing::ThrowsMessage;
using FileSystems = job_fixture;

/// As ext4, whose files end at 16 TiB.
struct short_files final : detail::system_calls {
  static constexpr std::uint64_t longest = mib + 4096 + 1;

  std::uint64_t max_size(int /*fd*/) override { return longest; }
  int truncate(int fd, std::uint64_t num_bytes) override {
    EXPECT_LE(num_bytes, longest);
    return system_calls::truncate(fd, num_bytes);
  }
  int allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes) override {
    EXPECT_LE(offset + num_bytes, longest);
    return system_calls::allocate(fd, offset, num_bytes);
  }
};

TEST_F(FileSystems, ScratchGoesOnInFurtherFilesAndALongOutputIsRefused) {
  const std::string sorted = write_keys(600'000);
  short_files calls;
  settings.environment.calls = &calls;
  settings.compress = false;
  EXPECT_THAT([&] { sort_files(job, settings); },
              ThrowsMessage<io_error>(HasSubstr("its file system allows files of only")));

  const detail::file stream = detail::file::open(detail::system_calls::real(), folder / "out",
                                                 O_WRONLY | O_CREAT, "the stream");
  job.outputs = {detail::descriptor_path(stream.fd())};
  EXPECT_GT(sort_files(job, settings).peak_scratch_bytes, 3 * short_files::longest);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(FileSystems, DirectRequestsThatAreRefusedGoThroughTheCache) {
  const std::string sorted = write_keys(600'000);
  const watched_calls large_sectors(settings, [](const watched_calls::call& call) {
    const bool moves_data =
        call.what == watched_calls::kind::read || call.what == watched_calls::kind::write;
    return moves_data && (::fcntl(call.fd, F_GETFL) & O_DIRECT) != 0 &&
                   (call.offset | call.size) % 16384 != 0
               ? EINVAL
               : 0;
  });
  sort_files(job, settings);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(FileSystems, AFailedClaimKeepsTheDataAndNoBlocks) {
  struct runs_out final : detail::system_calls {
    int allocate(int fd, std::uint64_t offset, std::uint64_t num_bytes) override {
      system_calls::allocate(fd, offset, num_bytes - 4096);
      errno = ENOSPC;
      return -1;
    }
  } calls;
  const detail::file sparse = detail::file::open(calls, folder / "f", O_RDWR | O_CREAT, "it");
  sparse.write_at(0, "first");
  sparse.write_at(4 * mib, "last");

  EXPECT_FALSE(sparse.reserve(0, 16 * mib));
  EXPECT_FALSE(sparse.reserve_unused(mib, 2 * mib));
  EXPECT_LT(detail::held_bytes(sparse.status()), mib);
  EXPECT_TRUE(same_bytes(read("f"), "first" + std::string(4 * mib - 5, '\0') + "last"));
}

TEST_F(FileSystems, OutputsOnOneShareItsRoom) {
  detail::system_calls& calls = detail::system_calls::real();
  const std::uint64_t share =
      detail::file::nameless(calls, folder.path(), "it").free_bytes() / 3 * 2;
  detail::space_needs needs{.outputs = {{folder / "a", share}}, .claims_nothing = true};
  check_space(calls, {}, needs);
  needs.outputs.push_back({folder / "b", share});
  EXPECT_THAT(
      [&] { check_space(calls, {}, needs); },
      ThrowsMessage<io_error>(AllOf(HasSubstr("/b' needs"), HasSubstr("beside the others"))));
}

} // namespace
} // namespace squaresort::test
