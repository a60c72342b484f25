#pragma once

#include "sqsort/plain_io.hpp"

#include <cstdint>
#include <cstring>
#include <vector>

namespace squaresort::gnu {

/// Gives the lines of a descriptor one by one, each with its terminator, also a last one that
/// lacked it. Throws `io_error`.
class line_reader {
public:
  line_reader(descriptor from, char terminator, std::string path)
      : from_(std::move(from)), terminator_(terminator), path_(std::move(path)) {}

  /// Returns false at the end. Before the first call, `line` is empty.
  bool next() {
    previous = line;
    ++number;
    const void* const end =
        std::memchr(line.end(), terminator_, static_cast<std::size_t>(end_ - line.end()));
    if (end == nullptr) return read_on();
    line = {line.end(), static_cast<const char*>(end) + 1};
    return true;
  }

  [[nodiscard]] const std::string& path() const { return path_; }

private:
  bool read_on();

  descriptor from_;
  char terminator_;
  std::string path_;
  std::vector<char> buffer_ = std::vector<char>(4096); ///< A few lines are the usual input.
  const char* end_ = buffer_.data();                   ///< Of what has been read.
  bool has_ended_ = false;

public:
  std::string_view line{end_, end_};
  std::string_view previous;
  std::uint64_t number = 0; ///< Of `line`, from 1.
};

} // namespace squaresort::gnu
