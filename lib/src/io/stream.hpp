#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>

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

/// Where sorted records go, in order. Calls may come from any thread, but one at a time.
class sink {
public:
  virtual ~sink() = default;

  /// Called once, when all input is read and before the first `append`, with a bound on the size.
  virtual void begin(std::uint64_t /*most_bytes*/) {}
  virtual void append(std::string_view records) = 0;
};

} // namespace squaresort::detail
