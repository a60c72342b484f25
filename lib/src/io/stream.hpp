#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>

#include <squaresort/detail/bytes.hpp>

namespace squaresort::detail {

/// Where unsorted records come from: a vector, files, a pipe or scratch.
class source {
public:
  virtual ~source() = default;

  /// All the bytes that it will give, if that is known.
  [[nodiscard]] virtual std::optional<std::uint64_t> size() const = 0;

  /// Fills `into`; returns less only at the end. Throws `cancelled` on `stop`.
  virtual std::size_t read(std::span<char> into, const std::stop_token& stop) = 0;

  /// The next read is fastest into an address that is this far into a page.
  [[nodiscard]] virtual std::size_t page_offset() const { return 0; }

  /// Names, for a message, the record that starts `offset` bytes and `num_records` records in.
  [[nodiscard]] virtual std::string locate(std::uint64_t /*offset*/,
                                           std::uint64_t num_records) const {
    return "record " + std::to_string(num_records + 1);
  }
};

/// Passes over up to `num_bytes` of `from`, and returns how many there were.
inline std::uint64_t read_and_drop(source& from, std::uint64_t num_bytes,
                                   const std::stop_token& stop) {
  std::uint64_t dropped = 0;
  for (std::string part; dropped < num_bytes;) {
    part.resize(std::min<std::uint64_t>(num_bytes - dropped, 256 * kib));
    const std::size_t got = from.read(part, stop);
    dropped += got;
    if (got < part.size()) break;
  }
  return dropped;
}

/// Where sorted records go, in order. Calls may come from any thread, but one at a time.
class sink {
public:
  virtual ~sink() = default;

  /// Called once, when all input is read and before the first `append`, with a bound on the size.
  virtual void begin(std::uint64_t /*most_bytes*/) {}
  /// Turns records into what `append` takes, in `room` if they change. Thread-safe.
  [[nodiscard]] virtual std::string_view convert(std::string_view records,
                                                 std::string& /*room*/) const {
    return records;
  }
  virtual void append(std::string_view bytes) = 0;
};

} // namespace squaresort::detail
