#include "sqsort/short_check.hpp"

#include "sqsort/line_stream.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstdio>

namespace squaresort::gnu {

std::optional<int> check_if_short(const command& given, const detail::bare_lines& order) {
  constexpr off_t most_file_bytes = off_t{64} << 20U;
  if (given.job.inputs.size() != 1) return std::nullopt;
  const std::string& path = given.job.inputs.front();
  struct stat status{};
  if ((path == "-" ? ::fstat(STDIN_FILENO, &status) : ::stat(path.c_str(), &status)) != 0 ||
      S_ISDIR(status.st_mode) || status.st_size > most_file_bytes)
    return std::nullopt;
  const descriptor input(path == "-" ? ::dup(STDIN_FILENO) : ::open(path.c_str(), O_RDONLY));
  if (input.fd() < 0) return std::nullopt;

  std::uint64_t number = 0;
  const auto follows = [&](std::string_view previous, std::string_view line) {
    if (++number == 1 ||
        (given.job.unique ? order.less(previous, line) : !order.less(line, previous)))
      return true;
    if (given.what == command::action::check) {
      const std::string message = disorder_message(path, number, line);
      std::fwrite(message.data(), 1, message.size(), stderr);
    }
    return false;
  };
  return for_each_line(input.fd(), order.terminator, path, follows) ? 0 : 1;
}

} // namespace squaresort::gnu
