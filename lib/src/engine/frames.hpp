#pragma once

#include <squaresort/detail/record_order.hpp>

namespace squaresort::detail {

enum class frame_codec : std::uint32_t { none, deltas, lz4 };

/// A column is stored as frames, each of whole records. A frame's first record is its sample,
/// from which pivots are chosen. Header and sample go to the column's index, the body to its data.
struct frame_header {
  std::uint32_t sample_bytes;
  std::uint32_t body_bytes;
  std::uint32_t stored_bytes; ///< Never more than `body_bytes`.
  frame_codec codec;

  [[nodiscard]] std::size_t raw_bytes() const { return std::size_t{sample_bytes} + body_bytes; }
};

struct frame {
  frame_header header;
  std::string_view sample;
  std::string_view stored;
};

/// Divides sorted `records` into frames with bodies of at most `frame_bytes`. Bodies that are worth
/// packing go to `room`, which is empty to forbid that, or else as large as the bodies.
void make_frames(const record_order& order, std::string_view records, std::size_t frame_bytes,
                 std::span<char> room, std::vector<frame>& frames);

/// Writes the frame's records to `out`, which lies before the stored body and may run into it.
/// `workspace` is as large as the body.
void unpack_frame(const frame& packed, char* out, std::span<char> workspace);

} // namespace squaresort::detail
