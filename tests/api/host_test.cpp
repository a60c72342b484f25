#include "api/vectors.hpp"
#include "support/refused_locks.hpp"
#include "support/watched_calls.hpp"

#include <csignal>

// STXXL is configured once in a process, so each of these runs in a new one.
namespace squaresort::test {
namespace {

void in_new_process(const std::function<void(const temp_folder&)>& body) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto run = [&] {
    body(temp_folder());
    std::_Exit(testing::Test::HasFailure() ? 1 : 0);
  };
  EXPECT_EXIT(run(), testing::ExitedWithCode(0), "");
}

void add_host_disk(const temp_folder& folder, const char* backend) {
  ::setenv("STXXLLOGFILE", "/dev/null", 1);
  ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
  stxxl::disk_config disk(folder / "host", 0, backend);
  disk.autogrow = true;
  stxxl::config::get_instance()->add_disk(disk);
}

template <unsigned BlockBytes = 16384> report sort_something(const auto& settings) {
  const std::vector<std::uint64_t> keys = make_keys("uniform", 200'000);
  small_vector<std::uint64_t, BlockBytes> vector;
  fill(vector, keys);
  report done = squaresort::sort(vector.begin(), vector.end(), settings);
  EXPECT_TRUE(same_values(contents(vector), stably_sorted(keys)));
  return done;
}

TEST(Host, ConfigureRegistersDisksSilentlyAndLeavesNoFile) {
  in_new_process([](const temp_folder& folder) {
    std::filesystem::current_path(folder.path());
    folder.write("a/precious", "keep me");
    folder.write("my.conf", "memory = 16M\nthreads = 3\ndisk = a/precious,1G,syscall\ndisk = .\n");
    testing::internal::CaptureStdout();
    const options settings = configure(folder / "my.conf");
    const report done = sort_something(settings);
    EXPECT_EQ(testing::internal::GetCapturedStdout(), "");
    EXPECT_EQ(settings.memory, 16 * detail::mib);
    EXPECT_EQ(settings.threads, 3U);
    EXPECT_EQ(done.disks.at(0).path, folder / "a");
    EXPECT_THAT(folder.files(), testing::ElementsAre("a/precious", "my.conf"));
    EXPECT_EQ(read_file("a/precious"), "keep me");
    EXPECT_EQ(std::signal(SIGTERM, SIG_DFL), SIG_DFL);
  });
}

TEST(Host, AConfigWithoutDisksLeavesTheStxxlFileInForce) {
  in_new_process([](const temp_folder& folder) {
    std::filesystem::current_path(folder.path());
    folder.write(".stxxl", "disk=mine,0,syscall unlink autogrow\n");
    configure(folder.write("my.conf", "memory = 16M"));
    EXPECT_EQ(sort_something(detail::mib).disks.at(0).path, "mine");
  });
}

class Backend : public testing::TestWithParam<const char*> {};
INSTANTIATE_TEST_SUITE_P(Host, Backend, testing::Values("syscall", "memory", "mmap"),
                         [](const auto& test) { return test.param; });

TEST_P(Backend, OfTheHostIsKeptAndUsed) {
  in_new_process([](const temp_folder& folder) {
    add_host_disk(folder, GetParam());
    configure(folder.write("my.conf", "disk = .\ndisk = ."));
    const report done = sort_something(detail::mib);
    ASSERT_EQ(done.disks.size(), 1U);
    EXPECT_EQ(done.disks[0].path, folder / "host");
  });
}

TEST(Host, ConfiguredDisksNeedNoLocks) {
  in_new_process([](const temp_folder& folder) {
    refuse_locks();
    configure(folder.write("my.conf", "disk = ."));
    EXPECT_GT(sort_something(detail::mib).disks.at(0).bytes_written, 0U);
  });
}

TEST(Host, ItsOwnDiskWithoutLocksIsRefusedWithTheRemedy) {
  in_new_process([](const temp_folder& folder) {
    refuse_locks();
    add_host_disk(folder, "syscall");
    const auto begin = [] {
      sorter<std::uint64_t, std::less<>> keys({}, detail::mib);
      for (std::uint64_t key = 0; key < detail::mib; ++key) keys.push(key);
    };
    EXPECT_THAT(begin,
                testing::ThrowsMessage<io_error>(testing::HasSubstr("squaresort::configure")));
  });
}

TEST(Host, AFragmentedDiskOfFixedSizeIsUsedInSilence) {
  in_new_process([](const temp_folder& folder) {
    ::setenv("STXXLLOGFILE", "/dev/null", 1);
    ::setenv("STXXLERRLOGFILE", "/dev/null", 1);
    stxxl::disk_config disk(folder / "host", 8 * detail::mib, "syscall");
    disk.autogrow = false;
    stxxl::config::get_instance()->add_disk(disk);
    stxxl::block_manager& manager = *stxxl::block_manager::get_instance();
    std::vector<stxxl::BID<16384>> blocks(512);
    manager.new_blocks(stxxl::single_disk(0), blocks.begin(), blocks.end());
    for (std::size_t i = 0; i < blocks.size(); i += 2) manager.delete_block(blocks[i]);

    const std::vector<std::uint64_t> keys = make_keys("uniform", 200'000);
    small_vector<std::uint64_t> vector;
    fill(vector, keys);

    testing::internal::CaptureStderr();
    squaresort::sort(vector.begin(), vector.end(), detail::mib);
    EXPECT_EQ(testing::internal::GetCapturedStderr(), "");
    EXPECT_TRUE(same_values(contents(vector), stably_sorted(keys)));
  });
}

TEST(Host, LinuxaioCannotHideAFullDisk) {
  in_new_process([](const temp_folder& folder) {
    add_host_disk(folder, "linuxaio");
    small_vector<std::uint64_t> vector(200'000);
    options settings;
    const watched_calls full(settings, [](const watched_calls::call& call) {
      return call.what == watched_calls::kind::write ? ENOSPC : 0;
    });
    EXPECT_THROW(squaresort::sort(vector.begin(), vector.end(), settings), io_error);
  });
}

TEST(Host, FileperblockIsRefusedWithTheRemedy) {
  in_new_process([](const temp_folder& folder) {
    add_host_disk(folder, "fileperblock_syscall");
    small_vector<std::uint64_t> vector(10);
    EXPECT_THAT([&] { squaresort::sort(vector.begin(), vector.end()); },
                testing::ThrowsMessage<usage_error>(testing::HasSubstr("'syscall'")));
  });
}

} // namespace
} // namespace squaresort::test
