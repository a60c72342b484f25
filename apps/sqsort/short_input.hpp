#pragma once

#include "sqsort/command_line.hpp"

#include <sys/stat.h>

#include <memory>

namespace squaresort::gnu {

/// A job's inputs in memory, if they are short.
class short_input {
public:
  /// Only looks at them.
  short_input(const command& given, char terminator, std::size_t most_bytes);

  /// Whether the file is among them.
  [[nodiscard]] bool has(const struct stat& file) const;

  /// Returns false if they are too long, or not of a kind that this reads. Throws `io_error`.
  [[nodiscard]] bool read();
  /// After `read`, either leaves them all to the engine, or moves standard input to its end.
  void give_back() const;
  void consume() const;

  /// One for each operand. Each line has its terminator.
  std::vector<std::string_view> texts;

private:
  struct source {
    std::string path;
    struct stat status{};
    int fd = -1; ///< If the process has it open already.
    bool is_pipe = false;
    bool is_empty = false;
  };

  [[nodiscard]] bool look_at(source& each) const;
  std::size_t read_one(const source& each, std::span<char> into) const;

  std::vector<source> sources_;
  char terminator_;
  std::size_t most_bytes_;
  bool merges_;
  bool may_be_short_ = true;
  std::unique_ptr<char, void (*)(void*)> memory_{nullptr, ::operator delete };
};

} // namespace squaresort::gnu
