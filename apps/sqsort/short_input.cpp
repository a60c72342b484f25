#include "sqsort/short_input.hpp"

#include "formats/lines/line_settings.hpp"
#include "records/keys/line_key_writer.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>

namespace squaresort::gnu {
namespace {

/// Less than a pipe holds, so that its writer can finish before anything is read.
constexpr std::size_t most_short_bytes = std::size_t{60} << 10U;

/// What the pipe on standard input holds, if its writer ends before the engine could have started.
std::optional<std::size_t> size_of_short_pipe() {
  constexpr int patience_ms = 20;
  for (int waited = 0; waited < patience_ms; ++waited) {
    pollfd ended{STDIN_FILENO, POLLRDHUP, 0};
    int size = 0;
    if (::poll(&ended, 1, 1) < 0 || ::ioctl(STDIN_FILENO, FIONREAD, &size) != 0) break;
    if ((ended.revents & (POLLHUP | POLLRDHUP)) != 0) return size;
    if (static_cast<std::size_t>(size) > most_short_bytes) break;
  }
  return std::nullopt;
}

/// An output that is an input needs the engine, which keeps the old file until the new is safe.
bool is_short(const file_job& job) {
  struct stat output{};
  if (job.outputs.empty()) ::fstat(STDOUT_FILENO, &output);
  else ::stat(job.outputs.front().c_str(), &output);
  std::size_t total = 0;
  for (const std::string& path : job.inputs) {
    struct stat input{};
    const bool is_standard = path == "-";
    if (is_standard ? ::fstat(STDIN_FILENO, &input) != 0
                    : ::stat(path.c_str(), &input) != 0 || ::access(path.c_str(), R_OK) != 0)
      return false;
    std::optional<std::size_t> size;
    // The kernel's own files take no blocks, and do not tell their length.
    if (S_ISREG(input.st_mode) && input.st_blocks > 0) size = input.st_size;
    else if (is_standard && (S_ISFIFO(input.st_mode) || S_ISSOCK(input.st_mode)))
      size = size_of_short_pipe();
    total += size.value_or(0);
    if (!size || total > most_short_bytes) return false;
    if (input.st_dev == output.st_dev && input.st_ino == output.st_ino) return false;
  }
  return true;
}

[[noreturn]] void fail_to(const char* action, const std::string& path) {
  const int cause = errno;
  throw io_error(std::string("cannot ") + action + " '" + path + "'", cause);
}

std::string read_all(const file_job& job, char terminator) {
  std::string text;
  for (const std::string& path : job.inputs) {
    const int fd = path == "-" ? STDIN_FILENO : ::open(path.c_str(), O_RDONLY);
    if (fd < 0) fail_to("read", path);
    std::array<char, 4096> part{};
    for (ssize_t got = 0; (got = ::read(fd, part.data(), part.size())) != 0;) {
      if (got < 0) fail_to("read", path);
      text.append(part.data(), static_cast<std::size_t>(got));
    }
    if (path != "-") ::close(fd);
    if (!text.empty() && text.back() != terminator) text += terminator;
  }
  return text;
}

void write_all(const file_job& job, std::string_view text) {
  const std::string path = job.outputs.empty() ? "-" : job.outputs.front();
  const int fd = job.outputs.empty() ? STDOUT_FILENO
                                     : ::open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC, 0666);
  if (fd < 0) fail_to("write", path);
  while (!text.empty()) {
    const ssize_t done = ::write(fd, text.data(), text.size());
    if (pollfd room{fd, POLLOUT, 0}; done < 0 && errno == EAGAIN) ::poll(&room, 1, -1);
    else if (done < 0) fail_to("write", path);
    else text.remove_prefix(static_cast<std::size_t>(done));
  }
  if (::close(fd) != 0 && errno != EBADF) fail_to("write", path);
}

std::string sorted(std::string_view text, const detail::line_key_writer& keys, bool unique) {
  struct entry {
    std::string key;
    std::string_view line;
  };
  const char terminator = keys.options.terminator;
  std::vector<entry> lines;
  for (std::string room; !text.empty(); text.remove_prefix(lines.back().line.size() + 1)) {
    const std::string_view line = text.substr(0, text.find(terminator));
    lines.push_back({std::string(keys.whole(line, room)), line});
  }
  const auto less = [&](const entry& a, const entry& b) {
    return a.key != b.key ? a.key < b.key : keys.less_as_wholes(a.line, b.line);
  };
  std::ranges::stable_sort(lines, less);
  std::string result;
  for (std::size_t i = 0; i < lines.size(); ++i) {
    if (!unique || i == 0 || less(lines[i - 1], lines[i]))
      result.append(lines[i].line) += terminator;
  }
  return result;
}

} // namespace

bool sort_if_short(const command& given) {
  if (given.what != command::action::sort || given.file_list) return false;
  const detail::line_key_writer keys(detail::line_options_of(given.job));
  const auto is_random = [](const detail::line_key& key) { return key.modifiers.random; };
  if (std::ranges::any_of(keys.options.keys, is_random) || !is_short(given.job)) return false;
  write_all(given.job,
            sorted(read_all(given.job, keys.options.terminator), keys, given.job.unique));
  return true;
}

} // namespace squaresort::gnu
