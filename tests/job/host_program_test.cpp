#include "support/job_fixture.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <clocale>
#include <csignal>
#include <locale>

// A file job inside a program that has its own signals, limits and locale.
namespace squaresort::test {
namespace {

class HostProgram : public job_fixture {
protected:
  /// These settings are the process's, so `body` runs in a child, which must not die of a signal.
  static void in_child(const std::function<void()>& body) {
    const auto run = [&] {
      body();
      std::_Exit(HasFailure() ? 1 : 0);
    };
    EXPECT_EXIT(run(), testing::ExitedWithCode(0), "");
  }

  void expect_failure(std::errc cause) const {
    EXPECT_THAT([&] { sort_files(job, settings); },
                testing::Throws<io_error>(testing::Property(&io_error::code, cause)));
    sigset_t blocked;
    ::pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
    for (const int number : {SIGPIPE, SIGXFSZ}) {
      EXPECT_EQ(sigismember(&blocked, number), 0);
      EXPECT_EQ(std::signal(number, SIG_DFL), SIG_DFL);
    }
  }
};

TEST_F(HostProgram, OutlivesAClosedPipe) {
  write_keys(1000);
  in_child([&] {
    std::ignore = std::signal(SIGPIPE, SIG_DFL);
    std::ignore = std::signal(SIGXFSZ, SIG_DFL);
    std::array<int, 2> ends{};
    ASSERT_EQ(::pipe(ends.data()), 0);
    ::close(ends[0]);
    job.stats = "/dev/fd/" + std::to_string(ends[1]); // The calling thread writes this one.
    expect_failure(std::errc::broken_pipe);
    job.outputs = {std::exchange(job.stats, "")};
    expect_failure(std::errc::broken_pipe);
  });
}

TEST_F(HostProgram, OutlivesAFileSizeLimit) {
  write_keys(600'000);
  in_child([&] {
    std::ignore = std::signal(SIGPIPE, SIG_DFL);
    std::ignore = std::signal(SIGXFSZ, SIG_DFL);
    const rlimit limit{detail::mib, detail::mib};
    ASSERT_EQ(::setrlimit(RLIMIT_FSIZE, &limit), 0);
    expect_failure(std::errc::file_too_large);
    job.outputs = {"/dev/null"}; // Now it is scratch that meets the limit.
    expect_failure(std::errc::file_too_large);
  });
}

TEST_F(HostProgram, MayHaveADecimalComma) {
  folder.write("in", "1.5\n1,9\n1.25\n");
  job.format = "lines";
  job.general_numeric_sort = job.stable = true;
  ASSERT_EQ(std::system(("localedef -i de_DE -f ISO-8859-1 '" + folder / "de" + "'").c_str()), 0);
  in_child([&] {
    ::setenv("LOCPATH", folder.path().c_str(), 1);
    ASSERT_NE(std::setlocale(LC_ALL, "de"), nullptr);
    ASSERT_EQ(std::strtod("1,5", nullptr), 1.5);
    sort_files(job, settings);
  });
  EXPECT_EQ(read("out"), "1,9\n1.25\n1.5\n");
}

TEST_F(HostProgram, MayGroupDigitsAndStillShareACheckpoint) {
  struct with_groups final : std::numpunct<char> {
    [[nodiscard]] std::string do_grouping() const override { return "\3"; }
  };
  const std::string sorted = write_keys(600'000);
  job.checkpoint = folder / "ck";
  const std::locale before = std::locale::global({std::locale::classic(), new with_groups});
  EXPECT_TRUE(stopped_at(12));
  std::locale::global(before);
  EXPECT_GT(sort_files(job, settings).resumed_bytes, 0U);
  EXPECT_TRUE(same_bytes(read("out"), sorted));
}

TEST_F(HostProgram, CannotNameAnotherFileByANul) {
  write_keys(10);
  job.outputs = {folder / "in" + std::string("\0.sorted", 8)};
  EXPECT_THROW(sort_files(job, settings), usage_error);
  job.inputs = std::exchange(job.outputs, {folder / "out"});
  EXPECT_THROW(sort_files(job, settings), usage_error);
}

} // namespace
} // namespace squaresort::test
