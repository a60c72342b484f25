#include "engine/frames.hpp"

#include "records/delta_packing.hpp"
#include "support/invariant.hpp"

#include <squaresort/error.hpp>

#include <lz4.h>

namespace squaresort::detail {
namespace {

/// LZ4 costs about as much time as writing and reading half of its input.
std::size_t compress_by_half(std::string_view body, char* out) {
  const auto size = static_cast<int>(body.size());
  return static_cast<std::size_t>(LZ4_compress_default(body.data(), out, size, size / 2));
}

} // namespace

void make_frames(const record_order& order, std::string_view records, std::size_t frame_bytes,
                 std::span<char> room, std::vector<frame>& frames) {
  const record_layout& layout = order.traits.layout;
  const bool integers = order.traits.unsigned_integers;
  bool packing = !room.empty();
  frames.clear();
  while (!records.empty()) {
    const std::string_view sample = layout.first(records);
    records.remove_prefix(sample.size());
    const std::string_view body =
        records.substr(0, layout.whole_bytes(records.substr(0, frame_bytes)));
    records.remove_prefix(body.size());

    frame next{{static_cast<std::uint32_t>(sample.size()), static_cast<std::uint32_t>(body.size()),
                0, frame_codec::none},
               sample,
               body};
    if (packing && !body.empty()) {
      // A trial on a little of the piece keeps the cost low where the data does not compress.
      constexpr std::size_t trial_bytes = 8 * kib;
      const bool promising = integers || !frames.empty() ||
                             compress_by_half(body.substr(0, trial_bytes), room.data()) != 0;
      const std::size_t size = !promising ? 0
                               : integers ? pack_deltas(sample, body, room.data())
                                          : compress_by_half(body, room.data());
      packing = size != 0;
      if (packing) {
        next.header.codec = integers ? frame_codec::deltas : frame_codec::lz4;
        next.stored = {room.data(), size};
        room = room.subspan(size);
      }
    }
    next.header.stored_bytes = static_cast<std::uint32_t>(next.stored.size());
    frames.push_back(next);
  }
}

void unpack_frame(const frame& packed, char* out, std::span<char> workspace) {
  const std::span<char> body(out + packed.sample.size(), packed.header.body_bytes);
  if (packed.header.codec == frame_codec::none) {
    std::memmove(body.data(), packed.stored.data(), body.size());
  } else {
    invariant(packed.stored.size() <= workspace.size(), "a frame fits the workspace");
    std::string_view stored = packed.stored;
    if (stored.data() < body.data() + body.size())
      stored = {workspace.data(), stored.copy(workspace.data(), workspace.size())};
    if (packed.header.codec == frame_codec::deltas) {
      unpack_deltas(packed.sample, stored.data(), body);
    } else if (LZ4_decompress_safe(stored.data(), body.data(), static_cast<int>(stored.size()),
                                   static_cast<int>(body.size())) != std::ssize(body)) {
      throw io_error("a compressed frame of scratch data is damaged");
    }
  }
  packed.sample.copy(out, packed.sample.size());
}

} // namespace squaresort::detail
