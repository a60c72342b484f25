#include "sqsort/short/short_operands.hpp"

#include <fcntl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <charconv>

namespace squaresort::gnu {
namespace {

/// The descriptor that a shell means by such a name, as for `<(command)`, or else -1.
int descriptor_named(std::string_view path) {
  if (path == "/dev/stdin") return STDIN_FILENO;
  for (const std::string_view folder : {"/dev/fd/", "/proc/self/fd/"}) {
    int fd = -1;
    if (path.starts_with(folder) &&
        std::from_chars(path.begin() + folder.size(), path.end(), fd).ptr == path.end())
      return fd;
  }
  return -1;
}

bool find_kind(operand& each) {
  const char* const path = each.path.c_str();
  const bool is_standard = each.path == "-";
  if (is_standard) each.fd = STDIN_FILENO;
  if (is_standard ? ::fstat(each.fd, &each.status) != 0
                  : ::stat(path, &each.status) != 0 || ::access(path, R_OK) != 0)
    return false;
  const mode_t mode = each.status.st_mode;
  const bool is_null = S_ISCHR(mode) && each.status.st_rdev == makedev(1, 3);
  each.is_empty = each.is_empty || is_null;
  if (each.is_empty || S_ISREG(mode)) return true;
  // A named pipe is left out, since it cannot be opened again once its writer has gone.
  if (!is_standard) each.fd = descriptor_named(each.path);
  each.is_pipe = each.fd >= 0 && (S_ISFIFO(mode) || (is_standard && S_ISSOCK(mode)));
  return each.is_pipe;
}

} // namespace

descriptor operand::open() const {
  // Its number must not be that of a standard stream that is closed.
  if (fd >= 0) return descriptor(::fcntl(fd, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
  return descriptor(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
}

std::optional<std::vector<operand>> look_at(const std::vector<std::string>& paths,
                                            std::size_t most_bytes) {
  std::vector<operand> found;
  std::size_t total = 0;
  bool has_standard = false;
  for (const std::string& path : paths) {
    // Standard input has nothing more to give when it is named again.
    operand each{.path = path, .is_empty = path == "-" && std::exchange(has_standard, true)};
    if (!find_kind(each)) return std::nullopt;
    total += static_cast<std::size_t>(each.status.st_size);
    if (total > most_bytes) return std::nullopt;
    found.push_back(std::move(each));
  }
  return found;
}

} // namespace squaresort::gnu
