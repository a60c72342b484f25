#pragma once

#include "io/queue/request_queue.hpp"
#include "support/buffer.hpp"
#include "support/bytes.hpp"
#include "support/serial_meter.hpp"

#include <deque>
#include <functional>
#include <string_view>

namespace squaresort::detail {

/// Gathers bytes into page-aligned chunks, and fills the next while earlier ones are being written.
///
/// One thread at a time claims the places, and any number fill them at once. A fill may wait for
/// those of earlier claims, so each claim must be followed by its fill on a thread of its own.
class write_ring {
public:
  struct settings {
    std::size_t ring_bytes;
    /// Starts the write of `chunk` at `offset`. The two are congruent modulo the page size. The
    /// rest of the chunk's last page holds zeros, so it may be written too. Calls come in order.
    std::function<void(request_group&, std::uint64_t offset, std::span<char> chunk)> start_write;
    /// Changes a full chunk before that. Calls may run at once.
    std::function<void(std::uint64_t offset, std::span<char> chunk)> seal{};
    /// After each `payload_bytes` of data come zeros, up to `unit_bytes`. Offsets count them, and
    /// positions do not.
    std::uint64_t payload_bytes = UINT64_MAX;
    std::uint64_t unit_bytes = UINT64_MAX;
    serial_meter* meter = nullptr;
  };

  /// `recycled` is used if it is large enough, which spares the kernel clearing new pages.
  explicit write_ring(settings chosen, buffer recycled = {});

  /// The position of the next `num_bytes`.
  std::uint64_t claim(std::size_t num_bytes) { return (position_ += num_bytes) - num_bytes; }
  /// Copies `data` to all or part of a claimed place. Thread-safe.
  void fill(std::uint64_t position, std::string_view data);
  void append(std::string_view data) { fill(claim(data.size()), data); }

  // When all that was claimed has been filled:
  /// Starts to write it, and moves on to `position`.
  void seek(std::uint64_t position);
  /// Writes it, and waits.
  void flush();
  /// After the last `flush`: gives up its memory.
  buffer recycle() { return std::move(memory_); }

  [[nodiscard]] std::uint64_t position() const { return position_; }

private:
  struct slot {
    std::size_t filled_bytes = 0;
    bool sealed = false;
    request_group writes;
  };

  [[nodiscard]] std::uint64_t offset_of(std::uint64_t position) const;
  [[nodiscard]] std::uint64_t chunk_at(std::uint64_t offset) const;
  /// Where the data of chunk `number` starts.
  [[nodiscard]] std::uint64_t start_of(std::uint64_t number) const;
  /// The memory for the chunk's offsets from `begin` to `end`.
  [[nodiscard]] std::span<char> memory_for(std::uint64_t begin, std::uint64_t end) const;
  void copy(std::uint64_t offset, std::span<char> into, std::string_view& data) const;
  void wait_until_free(std::uint64_t number);
  void note_filled(std::uint64_t number, std::size_t num_bytes);
  void start_next_write(std::uint64_t end);

  settings settings_;
  std::size_t chunk_bytes_;
  buffer memory_;
  std::uint64_t position_ = 0;
  // Chunks are numbered as they come. The last seek began this one, at this offset.
  std::uint64_t first_chunk_ = 0;
  std::uint64_t first_offset_ = 0;

  std::mutex mutex_;
  std::condition_variable write_started_;
  std::uint64_t num_started_ = 0;
  std::exception_ptr failure_;
  std::deque<slot> slots_;
};

} // namespace squaresort::detail
