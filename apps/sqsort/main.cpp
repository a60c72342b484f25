#include "sqsort/own_locale.hpp"
#include "sqsort/short/short_job.hpp"

#include <unistd.h>

#include <array>
#include <climits>
#include <cstdio>

namespace {

/// Becomes the `squaresort` that lies beside this program, or else the one on the path.
[[noreturn]] void start_engine(std::span<char*> arguments) {
  std::string command = "sqsort";
  std::vector<char*> words(arguments.begin(), arguments.end());
  words.insert(words.begin() + 1, command.data());
  words.push_back(nullptr);
  std::array<char, PATH_MAX> own{};
  if (::readlink("/proc/self/exe", own.data(), own.size() - 1) > 0) {
    const std::string path = own.data();
    ::execv((path.substr(0, path.rfind('/')) + "/squaresort").c_str(), words.data());
  }
  ::execvp("squaresort", words.data());
  const int cause = errno;
  throw squaresort::io_error("cannot start squaresort, which should be in the same folder", cause);
}

std::optional<int> run_here(const std::vector<std::string>& words) {
  using namespace squaresort::gnu;
  command given;
  try {
    given = parse_command_line(words);
  } catch (const squaresort::usage_error&) {
    return std::nullopt; // The engine will find the same fault, and report it.
  }
  given.job.locale = locale_of_environment().value_or("");
  return run_if_short(given);
}

} // namespace

int main(int argc, char** argv) {
  try {
    if (const std::optional<int> status = run_here({argv + 1, argv + argc})) return *status;
    start_engine({argv, argv + argc});
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "%s: %s\n", program_invocation_short_name, failure.what());
    return 2;
  }
}
