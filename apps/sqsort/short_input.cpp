#include "sqsort/short_input.hpp"

#include "sqsort/pipes.hpp"
#include "sqsort/plain_io.hpp"

#include <fcntl.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#include <algorithm>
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

} // namespace

short_input::short_input(const command& given, char terminator, std::size_t most_bytes)
    : terminator_(terminator), most_bytes_(most_bytes),
      merges_(given.what == command::action::merge) {
  std::size_t total = 0;
  for (const std::string& path : given.job.inputs) {
    source each{path};
    may_be_short_ =
        look_at(each) && (total += static_cast<std::size_t>(each.status.st_size)) <= most_bytes;
    if (!may_be_short_) return;
    sources_.push_back(std::move(each));
  }
}

bool short_input::look_at(source& each) const {
  const char* const path = each.path.c_str();
  if (each.path == "-") {
    each.fd = STDIN_FILENO;
    // It has nothing more to give when it is named again.
    each.is_empty = std::ranges::count(sources_, "-", &source::path) > 0;
    if (::fstat(each.fd, &each.status) != 0) return false;
  } else if (::stat(path, &each.status) != 0 || ::access(path, R_OK) != 0) {
    return false;
  }
  const mode_t mode = each.status.st_mode;
  const bool is_null = S_ISCHR(mode) && each.status.st_rdev == makedev(1, 3);
  each.is_empty = each.is_empty || is_null;
  if (each.is_empty || S_ISREG(mode)) return true;
  if (each.fd < 0) each.fd = descriptor_named(each.path);
  // The engine could not open a named pipe again once its writer has gone.
  each.is_pipe =
      each.path == "-" ? S_ISFIFO(mode) || S_ISSOCK(mode) : each.fd >= 0 && S_ISFIFO(mode);
  return each.is_pipe;
}

bool short_input::has(const struct stat& file) const {
  return S_ISREG(file.st_mode) && std::ranges::any_of(sources_, [&](const source& each) {
           return each.status.st_dev == file.st_dev && each.status.st_ino == file.st_ino;
         });
}

bool short_input::read() {
  if (!may_be_short_) return false;
  // A merge in the engine must see an input whole, to verify its order.
  const auto goes_on = [](const source& each) { return each.is_pipe && !ends_soon(each.fd); };
  if (std::ranges::any_of(sources_, &source::is_pipe) && (merges_ || !can_hand_over())) {
    if (std::ranges::any_of(sources_, goes_on)) return false;
  }
  // Only the pages that are used cost anything.
  std::size_t left = most_bytes_ + sources_.size() + 1;
  memory_.reset(static_cast<char*>(::operator new(left)));
  char* at = memory_.get();
  for (const source& each : sources_) {
    std::size_t size = each.is_empty ? 0 : read_one(each, {at, left});
    const bool fits = size + 1 < left;
    if (fits && size > 0 && at[size - 1] != terminator_) at[size++] = terminator_;
    texts.emplace_back(at, size);
    if (!fits) return false;
    at += size;
    left -= size;
  }
  return true;
}

/// It does not trust a file's size, since the kernel's own files do not tell theirs.
std::size_t short_input::read_one(const source& each, std::span<char> into) const {
  const descriptor opened(each.fd < 0 ? ::open(each.path.c_str(), O_RDONLY) : -1);
  const int fd = each.fd < 0 ? opened.fd() : each.fd;
  if (fd < 0) fail_to("read", each.path);
  const off_t start = each.fd >= 0 && !each.is_pipe ? ::lseek(fd, 0, SEEK_CUR) : -1;
  std::size_t size = 0;
  for (std::size_t got = 1; got > 0 && size < into.size(); size += got)
    got = read_some(fd, into.subspan(size), each.path);
  if (start >= 0) ::lseek(fd, start, SEEK_SET);
  return size;
}

void short_input::give_back() const {
  for (std::size_t i = 0; i < texts.size(); ++i) {
    if (sources_[i].is_pipe) hand_over(i, sources_[i].fd, texts[i], terminator_);
  }
}

void short_input::consume() const {
  const auto is_standard_file = [](const source& each) { return each.fd >= 0 && !each.is_pipe; };
  if (std::ranges::any_of(sources_, is_standard_file)) ::lseek(STDIN_FILENO, 0, SEEK_END);
}

} // namespace squaresort::gnu
