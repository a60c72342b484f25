#include "host/vector_blocks.hpp"

namespace squaresort::detail {

vector_blocks::~vector_blocks() {
  for (const block_place& block : fresh_)
    disks()[block.disk]->release(block.offset, range.block_bytes, false);
}

block_place vector_blocks::before(std::size_t block) const {
  const core::region place = range.block(range, block);
  return {files_.number_of(place.storage), place.offset};
}

void vector_blocks::hand_over() {
  for (std::size_t block = 0; block < size(); ++block) {
    const block_place place = after(block);
    if (range.managed) fresh_[block] = before(block);
    range.replace(range, block, {files_.storages[place.disk], place.offset});
  }
  for (const block_place& old : std::exchange(fresh_, {}))
    manager_.free({files_.storages[old.disk], old.offset}, range.block_bytes);
}

} // namespace squaresort::detail
