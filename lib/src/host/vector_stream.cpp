#include "host/vector_stream.hpp"

#include <algorithm>
#include <deque>

namespace squaresort::detail {

vector_source::vector_source(const vector_blocks& blocks, std::size_t bounce_bytes)
    : blocks_(blocks), range_(blocks.range),
      bounce_(std::max(round_down(bounce_bytes, page_bytes), 2 * page_bytes)),
      position_(range_.before_bytes) {}

std::size_t vector_source::page_offset() const {
  return position_ % range_.payload_bytes % page_bytes;
}

std::size_t vector_source::read(std::span<char> into, const std::stop_token& /*stop*/) {
  into = into.first(std::min(into.size(), range_.before_bytes + range_.size - position_));
  read_at(position_, into);
  position_ += into.size();
  return into.size();
}

void vector_source::read_at(std::uint64_t position, std::span<char> into) {
  const std::size_t num_slots =
      std::clamp<std::size_t>(bounce_.size() / (256 * kib), 2, 4 * blocks_.disks().size() + 4);
  const std::size_t slot_bytes = round_down(bounce_.size() / num_slots, page_bytes);
  std::deque<request_group> slots(num_slots);
  request_group direct;
  for (std::size_t bounced = 0; !into.empty();) {
    const std::size_t block = position / range_.payload_bytes;
    const std::size_t at = position % range_.payload_bytes;
    const block_place home = blocks_.before(block);
    disk& place = *blocks_.disks()[home.disk];
    std::size_t length = std::min(into.size(), range_.payload_bytes - at);

    const bool in_step = (reinterpret_cast<std::uintptr_t>(into.data()) - at) % page_bytes == 0;
    const std::size_t skipped = at % page_bytes;
    if (in_step && skipped == 0 && length >= page_bytes) {
      length = round_down(length, page_bytes);
      place.submit(direct, direction::read, home.offset + at, into.first(length));
    } else {
      length = std::min(length, (in_step ? page_bytes : slot_bytes) - skipped);
      const std::size_t slot = bounced++ % num_slots;
      const auto pages = bounce_.span().subspan(
          slot * slot_bytes,
          std::min(round_up(at + length, page_bytes), range_.block_bytes) - (at - skipped));
      slots[slot].wait();
      place.queue().submit(
          slots[slot], direction::read, pages.size(),
          [&place, offset = home.offset + at - skipped, pages, skipped, to = into.first(length)] {
            place.transfer(direction::read, offset, pages);
            std::memcpy(to.data(), &pages[skipped], to.size());
          });
    }
    position += length;
    into = into.subspan(length);
  }
  direct.wait();
  for (request_group& slot : slots) slot.wait();
}

vector_sink::vector_sink(vector_blocks& blocks, vector_source& original, scratch_space& space,
                         std::size_t ring_bytes)
    : blocks_(blocks), range_(blocks.range), original_(original), space_(space),
      ring_({.ring_bytes = ring_bytes,
             .start_write = std::bind_front(&vector_sink::start_write, this),
             .payload_bytes = range_.payload_bytes,
             .unit_bytes = range_.block_bytes,
             .meter = space.meter()}) {}

void vector_sink::begin(const outlook& /*ahead*/) { copy_outsiders(0, range_.before_bytes); }

void vector_sink::copy_outsiders(std::uint64_t position, std::size_t num_bytes) {
  std::string part;
  for (std::size_t done = 0; done < num_bytes; done += part.size()) {
    part.resize(std::min(num_bytes - done, 64 * kib));
    original_.read_at(position + done, part);
    ring_.append(part);
  }
}

block_place vector_sink::place_of(std::size_t block) {
  if (blocks_.lacks(block))
    blocks_.add(
        [&](std::uint32_t number) { return space_.allocate_block(number, range_.block_bytes); });
  return blocks_.after(block);
}

void vector_sink::start_write(request_group& group, std::uint64_t offset, std::span<char> chunk) {
  for (std::size_t done = 0; done < chunk.size();) {
    const std::size_t at = (offset + done) % range_.block_bytes;
    const std::size_t length =
        std::min(round_up(chunk.size(), page_bytes) - done, range_.block_bytes - at);
    const block_place place = place_of((offset + done) / range_.block_bytes);
    blocks_.disks()[place.disk]->submit(group, direction::write, place.offset + at,
                                        {chunk.data() + done, length});
    done += length;
  }
}

void vector_sink::finish() {
  copy_outsiders(range_.before_bytes + range_.size, range_.after_bytes);
  ring_.flush();
  if (!range_.managed) blocks_.disks().front()->sync();
}

} // namespace squaresort::detail
