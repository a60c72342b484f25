#include "sqsort/line_reader.hpp"

namespace squaresort::gnu {

bool line_reader::read_on() {
  constexpr std::size_t useful_bytes = std::size_t{64} << 10U;
  if (has_ended_) return false;
  const bool was_full = end_ == buffer_.data() + buffer_.size();
  auto size = static_cast<std::size_t>(end_ - previous.data());
  std::memmove(buffer_.data(), previous.data(), size);
  if (was_full && buffer_.size() < useful_bytes) buffer_.resize(2 * buffer_.size());
  for (;;) {
    if (size > buffer_.size() / 2) buffer_.resize(2 * buffer_.size());
    std::size_t got = read_some(from_.fd(), std::span(buffer_).subspan(size), path_);
    has_ended_ = got == 0;
    if (has_ended_ && size > previous.size()) buffer_[size + got++] = terminator_;
    const std::string_view text(buffer_.data(), size + got);
    const std::size_t end = text.find(terminator_, std::exchange(size, text.size()));
    if (end == std::string_view::npos && !has_ended_) continue;
    previous = text.substr(0, previous.size());
    line = text.substr(previous.size(), has_ended_ ? text.size() : end + 1 - previous.size());
    end_ = text.end();
    return !line.empty();
  }
}

} // namespace squaresort::gnu
