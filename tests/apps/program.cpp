#include "apps/program.hpp"

#include "squaresort/commands.hpp"
#include "support/text.hpp"

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace squaresort::test {

outcome program_test::fork_and_wait(const std::function<int()>& body) const {
  const temp_folder streams;
  const pid_t child = ::fork();
  if (child == 0) {
    ::dup2(::open("/dev/null", O_RDONLY | O_CLOEXEC), STDIN_FILENO);
    ::dup2(::open((streams / "out").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDOUT_FILENO);
    ::dup2(::open((streams / "err").c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600), STDERR_FILENO);
    std::filesystem::current_path(folder.path());
    ::setenv("PATH", (std::string(PROGRAM_DIR ":") + std::getenv("PATH")).c_str(), 1);
    for (const char* name : {"TMPDIR", "XDG_CONFIG_HOME"}) ::setenv(name, folder.path().c_str(), 1);
    ::setenv("LC_ALL", "C", 1);
    ::unsetenv("SQUARESORT_CONFIG");
    ::_exit(body());
  }
  int status = 0;
  ::waitpid(child, &status, 0);
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          read_file(streams / "out"), read_file(streams / "err")};
}

outcome program_test::shell(const std::string& script) const {
  return fork_and_wait([&] {
    return ::execlp("bash", "bash", "-e", "-o", "pipefail", "-c", script.c_str(), nullptr);
  });
}

std::string program_test::ok(const std::string& script) const {
  const outcome result = shell(script);
  EXPECT_EQ(result.status, 0) << script;
  EXPECT_EQ(result.err, "") << script;
  return result.out;
}

void program_test::refused(const std::string& script, int status, const std::string& cause) const {
  const outcome result = shell(script);
  EXPECT_EQ(result.status, status) << script;
  EXPECT_EQ(result.out.size(), 0U) << script;
  EXPECT_THAT(result.err, testing::HasSubstr(cause)) << script;
  EXPECT_EQ(std::ranges::count(result.err, '\n'), 1) << result.err;
}

outcome program_test::in_child(const std::string& words,
                               const std::function<detail::system_calls*()>& make_calls) const {
  return fork_and_wait([&] {
    const auto parts = detail::split(words, ' ');
    return cli::run_program(std::vector<std::string>(parts.begin(), parts.end()), {make_calls()});
  });
}

std::string program_test::write_keys(std::size_t count) const {
  const std::vector<std::uint64_t> keys = make_keys("uniform", count);
  folder.write("in", to_bytes(keys));
  return to_bytes(stably_sorted(keys));
}

std::uint64_t figure(const std::string& json, const char* name) {
  const std::string key = "\n  \"" + std::string(name) + "\": ";
  return std::stoull(json.substr(json.find(key) + key.size()));
}

} // namespace squaresort::test
