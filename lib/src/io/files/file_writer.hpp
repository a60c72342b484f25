#pragma once

#include "io/os/file.hpp"
#include "io/queue/device.hpp"
#include "io/queue/write_ring.hpp"

namespace squaresort::detail {

/// Writes to a file or pipe in the background. A regular file gets direct I/O, but for partial
/// pages, so that several processes may write neighbouring ranges of it.
class file_writer {
public:
  struct settings {
    std::size_t ring_bytes;
    /// Where a regular file lies. Without it the target is a stream, and is written in sequence.
    std::shared_ptr<device> home;
    std::stop_token stop{};
    serial_meter* meter = nullptr;
  };

  /// `target` must outlive the writer.
  file_writer(const file& target, settings chosen);
  ~file_writer() { halt_.request_stop(); }

  /// See `write_ring`.
  std::uint64_t claim(std::size_t num_bytes) { return ring_.claim(num_bytes); }
  void fill(std::uint64_t position, std::string_view data) { ring_.fill(position, data); }
  void append(std::string_view data) { ring_.append(data); }
  void seek(std::uint64_t offset) { ring_.seek(offset); }
  /// Waits until all is written, and reports any failure.
  void flush() { ring_.flush(); }
  /// `flush`, and then closes the writer's own descriptor.
  void close();

  [[nodiscard]] std::uint64_t position() const { return ring_.position(); }
  [[nodiscard]] std::uint64_t bytes_written() const { return bytes_written_; }

private:
  void start_write(request_group& group, std::uint64_t offset, std::string_view chunk);

  const file& target_;
  file direct_;
  std::stop_source halt_;
  std::stop_callback<std::function<void()>> on_stop_;
  std::uint64_t bytes_written_ = 0;
  std::uint64_t sent_bytes_ = 0; ///< To a pipe, which must get nothing after a gap.
  std::shared_ptr<device> home_;
  write_ring ring_;
};

} // namespace squaresort::detail
