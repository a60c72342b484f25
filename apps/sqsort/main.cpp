#include "sqsort/locale_check.hpp"
#include "sqsort/short_input.hpp"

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

bool sorts_here(const std::vector<std::string>& words) {
  try {
    const squaresort::gnu::command given = squaresort::gnu::parse_command_line(words);
    squaresort::gnu::require_plain_locale(given.job);
    return squaresort::gnu::sort_if_short(given);
  } catch (const squaresort::usage_error&) {
    return false; // The engine will find the same fault, and report it.
  }
}

} // namespace

int main(int argc, char** argv) {
  try {
    if (sorts_here({argv + 1, argv + argc})) return 0;
    start_engine({argv, argv + argc});
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "%s: %s\n", program_invocation_short_name, failure.what());
    return 2;
  }
}
