#pragma once

#include "formats/convert/byte_reader.hpp"
#include "support/buffer.hpp"

namespace squaresort::detail {

/// Holds a block of a file, at an address that allows direct I/O.
class block_buffer {
public:
  /// Gives `carry`, which may lie in this buffer, and after it about `num_bytes` more.
  std::string_view read(byte_reader& from, std::string_view carry, std::size_t num_bytes,
                        const std::stop_token& stop);
  [[nodiscard]] std::size_t size() const { return memory_.size(); }
  /// Whether the last read has met the end of the file.
  [[nodiscard]] bool ended() const { return ended_; }

private:
  buffer memory_;
  bool ended_ = false;
};

/// Bytes that are appended through a pointer. Room that is not written takes no memory.
class growing_buffer {
public:
  /// Where up to `num_bytes` may be written.
  [[nodiscard]] char* room(std::size_t num_bytes) {
    if (memory_.size() - size_ < num_bytes) [[unlikely]]
      grow(num_bytes);
    return memory_.data() + size_;
  }
  /// Keeps what has been written up to `end`.
  void keep(const char* end) { size_ = static_cast<std::size_t>(end - memory_.data()); }
  void clear() { size_ = 0; }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::string_view bytes() const { return {memory_.data(), size_}; }

private:
  void grow(std::size_t num_bytes);

  buffer memory_;
  std::size_t size_ = 0;
};

} // namespace squaresort::detail
