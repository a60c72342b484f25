#pragma once

#include "io/os/system_calls.hpp"
#include "support/data.hpp"
#include "support/files.hpp"
#include "support/watched_calls.hpp"

#include <functional>

namespace squaresort::test {

struct outcome {
  int status; ///< As a shell gives it: 128 and more for a signal.
  std::string out;
  std::string err;
};

/// A test that runs the programs in a folder of its own.
class program_test : public testing::Test {
protected:
  /// Runs a bash script there, with the programs on the path, no config, and scratch in the folder.
  [[nodiscard]] outcome shell(const std::string& script) const;
  /// The same for a script that must succeed in silence; returns its output.
  std::string ok(const std::string& script) const;
  /// Expects this status, no output, and one line of message that holds `cause`.
  void refused(const std::string& script, int status, const std::string& cause) const;
  /// Runs `squaresort` with these space-separated words in a child, over the system calls that
  /// `make_calls` makes there.
  [[nodiscard]] outcome in_child(const std::string& words,
                                 const std::function<detail::system_calls*()>& make_calls) const;

  /// The same over `watched_calls`.
  [[nodiscard]] outcome watched(const std::string& words,
                                const std::function<int(const watched_calls::call&)>& hook) const {
    return in_child(words, [&] { return new watched_calls(hook); });
  }

  [[nodiscard]] std::string read(std::string_view name) const { return read_file(folder / name); }
  /// Writes `count` random keys to "in", and returns them sorted.
  std::string write_keys(std::size_t count) const;

  temp_folder folder;

private:
  [[nodiscard]] outcome fork_and_wait(const std::function<int()>& body) const;
};

/// A figure from the top of the JSON of --stats.
std::uint64_t figure(const std::string& json, const char* name);

} // namespace squaresort::test
