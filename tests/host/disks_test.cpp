#include "../support/refused_locks.hpp"
#include "faults.hpp"
#include "vectors.hpp"

#include <sys/resource.h>

#include <csignal>

// STXXL is configured once in a process, so each of these runs in a new one.
namespace host_test {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// By default the process ends as a program does, with its exit handlers and static destructors.
void in_new_process(const std::function<void(const temp_folder&)>& body,
                    void (*end)(int) = std::exit) {
  GTEST_FLAG_SET(death_test_style, "threadsafe");
  const auto run = [&] {
    drop_stxxl_logs();
    body(temp_folder());
    end(testing::Test::HasFailure() ? 1 : 0);
  };
  EXPECT_EXIT(run(), testing::ExitedWithCode(0), "");
}

squaresort::report sort_something(const squaresort::options& settings = small_options()) {
  const std::vector<edge> edges = make_edges(150000);
  small_vector<edge> vector;
  fill(vector, edges);
  squaresort::report done = squaresort::sort(vector.begin(), vector.end(), by_ends(), settings);
  EXPECT_TRUE(is_sorted_from(contents(vector), edges));
  return done;
}

void spill(squaresort::sorter<edge, by_ends>& sorter) {
  const std::vector<edge> edges = make_edges(300000);
  sorter.push(edges.begin(), edges.end());
}

squaresort::sorter<edge, by_ends> lasting_sorter(by_ends(), mib);

TEST(HostDisks, ASorterAtNamespaceScopeOutlivesStxxl) {
  for (const bool sorted : {false, true}) {
    in_new_process([=](const temp_folder& folder) {
      add_disk(folder.path + "/host", "syscall");
      spill(lasting_sorter);
      if (sorted) lasting_sorter.sort();
      EXPECT_GT(allocated_bytes(), 0U);
    });
  }
}

/// Reads its sorter as the program ends.
struct collector {
  ~collector() {
    sorter.sort();
    if (!is_sorted_from(drain(sorter), make_edges(300000))) std::_Exit(1);
  }

  squaresort::sorter<edge, by_ends> sorter{by_ends(), mib};
};

TEST(HostDisks, AStaticDestructorCanSortWhileStxxlLives) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "syscall");
    block_layer::block_manager::get_instance();
    block_layer::stats::get_instance();
    block_layer::disk_queues::get_instance();
    static collector last;
    spill(last.sorter);
  });
}

/// Spills as the program ends.
struct latecomer {
  ~latecomer() {
    try {
      spill(sorter);
      std::_Exit(1);
    } catch (const squaresort::io_error&) { // NOLINT(bugprone-empty-catch)
    }
  }

  squaresort::sorter<edge, by_ends> sorter{by_ends(), mib};
};

TEST(HostDisks, AStaticDestructorGetsAnErrorOnceStxxlIsGone) {
  in_new_process([](const temp_folder& folder) {
    static latecomer last;
    add_disk(folder.path + "/host", "syscall");
    block_layer::block_manager::get_instance();
  });
}

TEST(HostDisks, ASorterWithFoldersLeavesStxxlAlone) {
  in_new_process([](const temp_folder& folder) {
    squaresort::options settings = small_options();
    settings.disks = {folder.path};
    squaresort::sorter<edge, by_ends> sorter(by_ends(), settings);
    spill(sorter);
    EXPECT_EQ(sorter.report().disks.at(0).path, folder.path);
    add_disk(folder.path + "/host", "syscall"); // Too late, had STXXL been started.
    EXPECT_EQ(sort_something().disks.at(0).path, folder.path + "/host");
  });
}

TEST(HostDisks, AConfigWithoutDisksLeavesTheStxxlFileInForce) {
  in_new_process([](const temp_folder& folder) {
    ::setenv("STXXLCFG",
             folder.write("stxxl", "disk=" + folder.path + "/mine,64,syscall\n").c_str(), 1);
    const auto settings = squaresort::configure(folder.write("my.conf", "memory = 16M"));
    EXPECT_EQ(sort_something(settings).disks.at(0).path, folder.path + "/mine");
  });
}

TEST(HostDisks, ItsOwnDiskWithoutLocksIsRefusedWithTheRemedy) {
  const auto body = [](const temp_folder& folder) {
    squaresort::test::refuse_locks();
    add_disk(folder.path + "/host", "syscall");
    squaresort::sorter<edge, by_ends> sorter(by_ends(), mib);
    EXPECT_THAT([&] { spill(sorter); },
                ThrowsMessage<squaresort::io_error>(HasSubstr("squaresort::configure")));
  };
  in_new_process(body, std::_Exit); // STXXL leaks when its start fails.
}

TEST(HostDisks, FileperblockIsRefusedWithTheRemedy) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "fileperblock_syscall");
    small_vector<std::uint64_t> vector(10);
    EXPECT_THAT([&] { squaresort::sort(vector.begin(), vector.end()); },
                ThrowsMessage<squaresort::usage_error>(HasSubstr("'syscall'")));
  });
}

TEST(HostDisks, TheMemoryBackendServes) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "memory");
    EXPECT_GT(sort_something().disks.at(0).bytes_written, 0U);
  });
}

TEST(HostDisks, ADiskThatCannotGrowIsAnErrorAndNothingIsLost) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "syscall", 3 * mib);
    const std::vector<edge> edges = make_edges(150000);
    small_vector<edge> vector;
    fill(vector, edges);
    const std::uint64_t before = allocated_bytes();
    const rlimit limit = {3 * mib, 3 * mib}; // 1.4.1 would extend even this disk.
    ::setrlimit(RLIMIT_FSIZE, &limit);
    EXPECT_THROW(squaresort::sort(vector.begin(), vector.end(), by_ends(), mib),
                 squaresort::io_error);
    EXPECT_EQ(allocated_bytes(), before);
    EXPECT_TRUE(contents(vector) == edges);
  });
}

#if SQUARESORT_KNOWN_STXXL

TEST(HostDisks, ConfigureRegistersDisksThatNeedNoLocksAndLeaveNoFile) {
  in_new_process([](const temp_folder& folder) {
    squaresort::test::refuse_locks();
    folder.write("precious", "keep me");
    testing::internal::CaptureStderr();
    const auto settings = squaresort::configure(folder.write(
        "my.conf", "memory = 16M\nthreads = 3\ndisk = precious,1G,syscall\ndisk = .\n"));
    const squaresort::report done = sort_something(settings);
    EXPECT_THAT(testing::internal::GetCapturedStderr(),
                testing::Not(HasSubstr("allocation error")));
    EXPECT_EQ(settings.memory, 16 * mib);
    EXPECT_EQ(settings.threads, 3U);
    EXPECT_TRUE(settings.disks.empty());
    ASSERT_EQ(done.disks.size(), 2U);
    EXPECT_EQ(done.disks[0].path, folder.path);
    EXPECT_GT(done.disks[1].bytes_written, 0U);
    EXPECT_THAT(folder.names(), testing::UnorderedElementsAre("precious", "my.conf"));
    EXPECT_EQ(std::ifstream(folder.path + "/precious", std::ios::ate).tellg(), 7);
    EXPECT_EQ(std::signal(SIGTERM, SIG_DFL), SIG_DFL);
  });
}

TEST(HostDisks, ThoseOfTheHostAreKeptAndUsed) {
  for (const char* backend : {"syscall", "mmap"}) {
    in_new_process([=](const temp_folder& folder) {
      add_disk(folder.path + "/host", backend);
      const auto done =
          sort_something(squaresort::configure(folder.write("my.conf", "disk = .\ndisk = .")));
      ASSERT_EQ(done.disks.size(), 1U);
      EXPECT_EQ(done.disks[0].path, folder.path + "/host");
    });
  }
}

TEST(HostDisks, AFragmentedDiskOfFixedSizeIsUsedInSilence) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "syscall", 24 * mib);
    block_layer::block_manager& manager = *block_layer::block_manager::get_instance();
    std::vector<block_layer::BID<16384>> blocks(1536);
    manager.new_blocks(block_layer::single_disk(0), blocks.begin(), blocks.end());
    for (std::size_t i = 0; i < blocks.size(); i += 2) manager.delete_block(blocks[i]);
    testing::internal::CaptureStdout();
    testing::internal::CaptureStderr();
    squaresort::sorter<edge, by_ends> sorter(by_ends(), mib);
    spill(sorter);
    sorter.sort();
    EXPECT_EQ(testing::internal::GetCapturedStderr() + testing::internal::GetCapturedStdout(), "");
    EXPECT_TRUE(is_sorted_from(drain(sorter), make_edges(300000)));
  });
}

TEST(HostDisks, LinuxaioCannotHideAFullDisk) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "linuxaio");
    squaresort::sorter<edge, by_ends> sorter(by_ends(), mib);
    const failing_request full(0, ENOSPC, true);
    try {
      spill(sorter);
      sorter.sort();
      ADD_FAILURE();
    } catch (const squaresort::io_error& failure) {
      EXPECT_EQ(failure.code(), std::errc::no_space_on_device);
    }
  });
}

#else

TEST(HostDisks, ConfigureGivesItsDisksToTheSortsInstead) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "syscall");
    squaresort::options settings = squaresort::configure(folder.write("my.conf", "disk = ."));
    settings.memory = mib;
    EXPECT_GT(sort_something(settings).disks.at(0).bytes_written, 0U);
    EXPECT_EQ(settings.disks.size(), 1U);
  });
}

TEST(HostDisks, MmapIsRefusedWithTheRemedy) {
  in_new_process([](const temp_folder& folder) {
    add_disk(folder.path + "/host", "mmap");
    EXPECT_THAT([] { sort_something(); },
                ThrowsMessage<squaresort::usage_error>(HasSubstr("'syscall'")));
  });
}

#endif

} // namespace
} // namespace host_test
