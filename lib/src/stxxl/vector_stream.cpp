#include "stxxl/vector_stream.hpp"

#include "stxxl/disks.hpp"
#include "stxxl/regions.hpp"

#include <algorithm>
#include <deque>

namespace squaresort::detail {

vector_source::vector_source(const vector_range& range, disk_list disks, std::size_t bounce_bytes)
    : range_(range), disks_(std::move(disks)),
      bounce_(std::max(round_down(bounce_bytes, page_bytes), 2 * page_bytes)),
      position_(range.before_bytes) {}

std::size_t vector_source::page_offset() const {
  return position_ % range_.payload_bytes % page_bytes;
}

std::size_t vector_source::read(std::span<char> into, const std::stop_token& /*stop*/) {
  into = into.first(std::min(into.size(), range_.before_bytes + range_.size - position_));
  read_at(position_, into);
  position_ += into.size();
  return into.size();
}

std::uint32_t vector_source::disk_of(std::size_t block) const {
  const auto found = std::ranges::find(disks_, range_.block(block).storage,
                                       [](const auto& each) { return storage_of(*each); });
  return static_cast<std::uint32_t>(found - disks_.begin());
}

void vector_source::read_at(std::uint64_t position, std::span<char> into) {
  const std::size_t num_slots =
      std::clamp<std::size_t>(bounce_.size() / (256 * kib), 2, 4 * disks_.size() + 4);
  const std::size_t slot_bytes = round_down(bounce_.size() / num_slots, page_bytes);
  std::deque<request_group> slots(num_slots);
  request_group direct;
  for (std::size_t bounced = 0; !into.empty();) {
    const std::size_t block = position / range_.payload_bytes;
    const std::size_t at = position % range_.payload_bytes;
    disk& place = *disks_.at(disk_of(block));
    const std::uint64_t block_offset = range_.block(block).offset;
    std::size_t length = std::min(into.size(), range_.payload_bytes - at);

    const bool in_step = (reinterpret_cast<std::uintptr_t>(into.data()) - at) % page_bytes == 0;
    const std::size_t skipped = at % page_bytes;
    if (in_step && skipped == 0 && length >= page_bytes) {
      length = round_down(length, page_bytes);
      place.submit(direct, direction::read, block_offset + at, into.first(length));
    } else {
      length = std::min(length, (in_step ? page_bytes : slot_bytes) - skipped);
      const std::size_t slot = bounced++ % num_slots;
      const auto pages = bounce_.span().subspan(
          slot * slot_bytes,
          std::min(round_up(at + length, page_bytes), range_.block_bytes) - (at - skipped));
      slots[slot].wait();
      place.queue().submit(
          slots[slot], direction::read, pages.size(),
          [&place, offset = block_offset + at - skipped, pages, skipped, to = into.first(length)] {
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

vector_sink::block_list::~block_list() {
  for (const block_place& block : blocks)
    disks[block.disk]->release(block.offset, block_bytes, false);
}

vector_sink::vector_sink(const vector_range& range, vector_source& original, scratch_space& space,
                         std::size_t ring_bytes)
    : range_(range), original_(original), space_(space),
      fresh_{space.disks(), range.block_bytes, {}},
      ring_({.ring_bytes = ring_bytes,
             .start_write = std::bind_front(&vector_sink::start_write, this),
             .payload_bytes = range.payload_bytes,
             .unit_bytes = range.block_bytes,
             .meter = space.meter()}) {
  if (range.managed) fresh_.blocks.reserve(range.num_blocks());
}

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
  if (!range_.managed) return {0, range_.block(block).offset};
  // A new block goes to the disk of the old, which keeps the vector's allocation strategy.
  if (block == fresh_.blocks.size())
    fresh_.blocks.push_back(space_.allocate_block(original_.disk_of(block), range_.block_bytes));
  return fresh_.blocks[block];
}

void vector_sink::start_write(request_group& group, std::uint64_t offset, std::span<char> chunk) {
  for (std::size_t done = 0; done < chunk.size();) {
    const std::size_t at = (offset + done) % range_.block_bytes;
    const std::size_t length =
        std::min(round_up(chunk.size(), page_bytes) - done, range_.block_bytes - at);
    const block_place place = place_of((offset + done) / range_.block_bytes);
    original_.disks()[place.disk]->submit(group, direction::write, place.offset + at,
                                          {chunk.data() + done, length});
    done += length;
  }
}

void vector_sink::finish() {
  copy_outsiders(range_.before_bytes + range_.size, range_.after_bytes);
  ring_.flush();
  if (!range_.managed) original_.disks().front()->sync();
}

void vector_sink::hand_over() {
  with_stxxl([&] {
    for (std::size_t block = 0; block < range_.num_blocks(); ++block) {
      const region old = range_.block(block);
      const block_place place = place_of(block);
      range_.replace(block, {storage_of(*original_.disks()[place.disk]), place.offset});
      if (range_.managed) free_managed_region(old, range_.block_bytes);
    }
  });
  fresh_.blocks.clear();
}

} // namespace squaresort::detail
