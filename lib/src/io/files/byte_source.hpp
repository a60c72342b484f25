#pragma once

#include "io/files/cursor.hpp"
#include "io/files/input_file.hpp"
#include "io/queue/device.hpp"
#include "io/stream.hpp"

#include <atomic>
#include <memory>

namespace squaresort::detail {

/// The bytes of one file, before any format has made records of them. `size` counts from the start.
class byte_source : public source {
public:
  /// Passes over bytes, and returns how many there were. `way` may be the cursor of where that
  /// ends. By default it reads them.
  virtual std::uint64_t skip(std::uint64_t num_bytes, cursor_view /*way*/,
                             const std::stop_token& stop) {
    return read_and_drop(*this, num_bytes, stop);
  }
  /// Appends the cursor of a place that it has lately passed. Places never go back.
  virtual void find_way(std::uint64_t /*position*/, input_cursor& /*way*/) {}
  /// How many of the next `wanted` bytes a read would get soon. 0 means that a pipe has fallen
  /// silent.
  [[nodiscard]] virtual std::size_t coming_bytes(std::size_t wanted) const { return wanted; }
  /// The very last byte, if that can be had without reading on to it.
  [[nodiscard]] virtual std::optional<char> last_byte() const { return std::nullopt; }
};

/// Opens a regular file, which is read through the queue of its `home` and by direct I/O unless it
/// is cached, or a pipe, which needs no home and is read in sequence. It adds what it reads to
/// `bytes_read`. The arguments must outlive the result.
std::unique_ptr<byte_source> open_bytes(const input_file& input, device* home,
                                        std::atomic<std::uint64_t>& bytes_read);

} // namespace squaresort::detail
