#pragma once

#include <cstdint>
#include <string_view>

namespace squaresort::detail {

std::uint32_t crc_of(std::string_view bytes);

/// The CRC-32 of some bytes. Stretches can be summed on several threads, and joined in order.
struct crc_stretch {
  std::uint64_t num_bytes = 0;
  std::uint32_t crc = 0;

  static crc_stretch of(std::string_view bytes);
  void append(const crc_stretch& next);
  /// For other bytes at its start, as many as there were.
  void replace_start(const crc_stretch& before, const crc_stretch& now);
  bool operator==(const crc_stretch&) const = default;
};

} // namespace squaresort::detail
