#include "records/packing/frames.hpp"

#include "records/packing/delta_packing.hpp"
#include "records/packing/frame_codecs.hpp"
#include "records/packing/prefix_packing.hpp"
#include "support/invariant.hpp"

#include <squaresort/error.hpp>

namespace squaresort::detail {
namespace {

// The nanoseconds that each step takes for a byte, there and back, on a server core of 2021.
constexpr double prefixes_cost = 0.5;
constexpr double lz4_cost = 1.25;
constexpr double zstd_cost = 6;

/// Packs the frames of one piece: first without shared prefixes, and then by a codec. A step that
/// does not save enough for its time is not tried again.
class frame_packer {
public:
  frame_packer(const record_order& order, const frame_settings& settings)
      : order_(order), price_(settings.price), room_(settings.room),
        between_(settings.workspace.first(round_up(settings.body_bytes, 64))) {
    if (room_.empty()) return;
    if (order.traits.unsigned_integers) {
      codec_ = frame_codec::deltas;
      return;
    }
    prefixes_ = price_ * prefixes_cost < 1;
    if (price_ * lz4_cost < 1) codec_ = quick_codec;
    // Data that shrinks to less than half does well enough with LZ4, unless time is cheap.
    if (price_ * zstd_cost < 0.5) zstd_ = make_zstd(settings.workspace.subspan(between_.size()));
    if (zstd_ != nullptr) codec_ = frame_codec::zstd;
  }

  /// A trial on a little of the piece keeps the cost low where the data does not compress.
  void try_out(frame first) {
    constexpr std::size_t trial_bytes = 8 * kib;
    if (codec_ == frame_codec::deltas || first.stored.size() < 4 * trial_bytes) return;
    first.stored = order_.traits.layout.front(first.stored, trial_bytes);
    const std::span<char> room = room_;
    pack(first);
    room_ = room;
  }

  void pack(frame& next) {
    if (prefixes_) drop_prefixes(next);
    if (codec_ != frame_codec::none) compress(next);
    if (next.stored.data() == between_.data()) keep(next, next.stored.copy(room_.data(), SIZE_MAX));
  }

private:
  /// The most that may be left of `bytes` after a step.
  [[nodiscard]] std::size_t worthwhile_size(std::string_view bytes, double cost) const {
    return static_cast<std::size_t>(static_cast<double>(bytes.size()) *
                                    std::min(1 - price_ * cost, 7.0 / 8));
  }

  void drop_prefixes(frame& next) {
    const bool is_last_step = codec_ == frame_codec::none;
    const std::span<char> out =
        (is_last_step ? room_ : between_).first(worthwhile_size(next.stored, prefixes_cost));
    const std::size_t size = pack_prefixes(order_.traits.layout, next.sample, next.stored, out);
    prefixes_ = size != 0;
    if (!prefixes_) return;
    next.header.lacks_prefixes = 1;
    if (is_last_step) keep(next, size);
    else next.stored = {out.data(), size};
  }

  void compress(frame& next) {
    const std::string_view bytes = next.stored;
    std::size_t size = 0;
    if (codec_ == frame_codec::deltas) {
      size = pack_deltas(next.sample, bytes, room_.data());
    } else if (codec_ == frame_codec::lz4) {
      size = compress_by_lz4(bytes, room_.first(worthwhile_size(bytes, lz4_cost)));
    } else {
      size = compress_by_zstd(zstd_, bytes, room_.first(worthwhile_size(bytes, zstd_cost)));
    }
    if (size == 0) {
      codec_ = codec_ == frame_codec::zstd ? quick_codec : frame_codec::none;
      return;
    }
    keep(next, size);
    next.header.codec = codec_;
  }

  void keep(frame& next, std::size_t size) {
    next.stored = {room_.data(), size};
    room_ = room_.subspan(size);
  }

  const record_order& order_;
  double price_;
  std::span<char> room_;
  std::span<char> between_; ///< For a body after the first of two steps.
  bool prefixes_ = false;
  frame_codec codec_ = frame_codec::none;
  ZSTD_CCtx_s* zstd_ = nullptr;
};

[[noreturn]] void refuse_frame() {
  throw io_error("a compressed frame of scratch data is damaged");
}

/// Returns what it has made at the front of `out`. `state` is used if it is large enough.
std::string_view decompress(frame_codec codec, std::string_view stored, std::span<char> out,
                            std::span<char> state) {
  const std::size_t size = decompress_frame(codec, stored, out, state);
  if (size > out.size()) refuse_frame();
  return {out.data(), size};
}

} // namespace

void make_frames(const record_order& order, std::string_view records,
                 const frame_settings& settings, std::vector<frame>& frames) {
  const record_layout& layout = order.traits.layout;
  frame_packer packer(order, settings);
  frames.clear();
  while (!records.empty()) {
    const std::string_view sample = layout.first(records);
    records.remove_prefix(sample.size());
    const std::string_view body =
        records.substr(0, layout.whole_bytes(records.substr(0, settings.body_bytes)));
    records.remove_prefix(body.size());

    frame next{{static_cast<std::uint32_t>(sample.size()), static_cast<std::uint32_t>(body.size())},
               sample,
               body};
    if (frames.empty()) packer.try_out(next);
    if (!body.empty()) packer.pack(next);
    next.header.stored_bytes = static_cast<std::uint32_t>(next.stored.size());
    frames.push_back(next);
  }
}

void unpack_frame(const frame& packed, char* out, std::span<char> workspace) {
  const frame_header& header = packed.header;
  const std::span<char> body(out + packed.sample.size(), header.body_bytes);
  if (header.codec == frame_codec::none && header.lacks_prefixes == 0) {
    std::memmove(body.data(), packed.stored.data(), body.size());
  } else {
    invariant(body.size() <= workspace.size(), "a frame fits the workspace");
    const std::span<char> between = workspace.first(body.size());
    const std::span<char> state =
        workspace.subspan(std::min(round_up(body.size(), 64), workspace.size()));
    std::string_view stored = packed.stored;
    if (header.lacks_prefixes != 0 && header.codec != frame_codec::none)
      stored = decompress(header.codec, stored, between, state);
    else if (stored.data() < body.data() + body.size())
      stored = {between.data(), stored.copy(between.data(), between.size())};

    if (header.codec == frame_codec::deltas) unpack_deltas(packed.sample, stored.data(), body);
    else if (header.lacks_prefixes != 0
                 ? !unpack_prefixes(packed.sample, stored, body)
                 : decompress(header.codec, stored, body, state).size() != body.size())
      refuse_frame();
  }
  packed.sample.copy(out, packed.sample.size());
}

} // namespace squaresort::detail
