#pragma once

#include "io/os/file.hpp"
#include "support/bytes.hpp"

#include <algorithm>

// Lists that are too long for memory, as files of strings that each end with a NUL.

namespace squaresort::detail {

/// A field may hold any bytes: 0 is written as 1 1, and 1 as 1 2.
inline void append_field(std::string& list, std::string_view field) {
  for (const char byte : field) {
    if (byte == '\0' || byte == '\1') list += {'\1', static_cast<char>(byte + 1)};
    else list += byte;
  }
  list += '\0';
}

class field_reader {
public:
  /// Reads `from`, which need not be open, and then `tail`. Both must outlive it.
  explicit field_reader(const file& from, std::string_view tail = {})
      : from_(from), size_(from.fd() < 0 ? 0 : from.size()), tail_(tail) {}

  /// Empty at the end.
  std::string next() {
    std::string field;
    for (char byte = next_byte(); byte != '\0'; byte = next_byte())
      field += byte == '\1' ? static_cast<char>(next_byte() - 1) : byte;
    return is_whole_ ? field : std::string();
  }
  /// Whether every field so far was there, up to its end.
  [[nodiscard]] bool is_whole() const { return is_whole_; }

private:
  char next_byte() {
    if (rest_.empty()) {
      block_.resize(std::min<std::uint64_t>(size_ - offset_, 64 * kib));
      from_.read_at(std::exchange(offset_, offset_ + block_.size()), block_);
      rest_ = block_.empty() ? std::exchange(tail_, {}) : std::string_view(block_);
    }
    is_whole_ = is_whole_ && !rest_.empty();
    return is_whole_ ? std::exchange(rest_, rest_.substr(1)).front() : '\0';
  }

  const file& from_;
  std::uint64_t size_;
  std::string_view tail_;
  std::uint64_t offset_ = 0;
  std::string block_;
  std::string_view rest_;
  bool is_whole_ = true;
};

} // namespace squaresort::detail
