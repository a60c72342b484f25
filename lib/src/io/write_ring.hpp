#pragma once

#include "io/request_queue.hpp"

#include <squaresort/detail/buffer.hpp>

#include <deque>
#include <functional>
#include <string_view>

namespace squaresort::detail {

/// Gathers appended bytes into page-aligned chunks, and fills the next while earlier ones are
/// being written.
class write_ring {
public:
  /// Starts the write of `chunk` at `offset`. The two are congruent modulo the page size. The rest
  /// of the chunk's last page holds zeros, so it may be written too.
  using writer = std::function<void(request_group&, std::uint64_t offset, std::span<char> chunk)>;

  /// `recycled` is used if it is large enough, which spares the kernel clearing new pages.
  write_ring(std::size_t ring_bytes, writer start_write, buffer recycled = {});

  void append(std::string_view data);
  /// Starts to write all that was appended, and moves on to `offset`.
  void seek(std::uint64_t offset);
  /// Writes all that was appended, and waits.
  void flush();
  /// After the last `flush`: gives up its memory.
  buffer recycle() { return std::move(memory_); }
  [[nodiscard]] std::uint64_t position() const { return position_; }

private:
  writer start_write_;
  std::size_t chunk_bytes_;
  buffer memory_;
  std::deque<request_group> in_flight_;
  std::size_t current_ = 0;
  std::uint64_t chunk_start_ = 0;
  std::uint64_t position_ = 0;
};

} // namespace squaresort::detail
