#pragma once

#include "records/record_order.hpp"

namespace squaresort::detail {

enum class frame_codec : std::uint16_t { none, deltas, lz4, zstd };

/// A column is stored as frames, each of whole records. A frame's first record is its sample,
/// from which pivots are chosen. Header and sample go to the column's index, the body to its data.
struct frame_header {
  std::uint32_t sample_bytes;
  std::uint32_t body_bytes;
  std::uint32_t stored_bytes = 0; ///< Never more than `body_bytes`.
  frame_codec codec = frame_codec::none;
  std::uint16_t lacks_prefixes = 0; ///< 1 if `pack_prefixes` came before the codec.

  [[nodiscard]] std::size_t raw_bytes() const { return std::size_t{sample_bytes} + body_bytes; }
};

struct frame {
  frame_header header;
  std::string_view sample;
  std::string_view stored;
};

/// Where room is short, the time for LZ4 is always spent.
inline constexpr double price_of_room = 0.1;

struct frame_settings {
  std::size_t body_bytes; ///< At most.
  /// The bytes that packing must save to be worth a nanosecond of one thread. Integers become
  /// differences whatever this is.
  double price;
  std::span<char> room; ///< For packed bodies, and as large as the bodies. Empty to forbid packing.
  std::span<char> workspace; ///< Aligned, and twice `body_bytes` or more.
};

/// Divides sorted `records` into frames.
void make_frames(const record_order& order, std::string_view records,
                 const frame_settings& settings, std::vector<frame>& frames);

/// Writes the frame's records to `out`, which lies before the stored body and may run into it.
/// `workspace` is as large as the body.
void unpack_frame(const frame& packed, char* out, std::span<char> workspace);

} // namespace squaresort::detail
