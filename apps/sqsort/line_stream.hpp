#pragma once

#include "sqsort/plain_io.hpp"

#include <cstring>
#include <vector>

namespace squaresort::gnu {

/// Calls `visit(previous, line)` for each line that `fd` gives, until it returns false. Both have
/// their terminator, also a last line that lacked one, and the first line's `previous` is empty.
template <class Visit>
bool for_each_line(int fd, char terminator, const std::string& path, Visit visit) {
  std::vector<char> buffer(std::size_t{16} << 10U);
  std::size_t previous = 0;
  std::size_t start = 0;
  for (std::size_t size = 0;;) {
    std::size_t got = read_some(fd, std::span(buffer).subspan(size), path);
    const bool has_ended = got == 0;
    if (has_ended && start < size) buffer[size + got++] = terminator;
    const std::string_view text(buffer.data(), size + got);
    for (std::size_t end = size; (end = text.find(terminator, end)) != std::string_view::npos;) {
      ++end;
      if (!visit(text.substr(previous, start - previous), text.substr(start, end - start)))
        return false;
      previous = std::exchange(start, end);
    }
    if (has_ended) return true;
    size = text.size() - previous;
    if (previous > 0) std::memmove(buffer.data(), &buffer[previous], size);
    start -= std::exchange(previous, 0);
    // It starts small, since a few lines are the usual input.
    constexpr std::size_t useful_bytes = std::size_t{128} << 10U;
    if (size > buffer.size() / 2 || (text.size() == buffer.size() && buffer.size() < useful_bytes))
      buffer.resize(2 * buffer.size());
  }
}

} // namespace squaresort::gnu
