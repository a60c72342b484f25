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
    const core::region old = range.block(range, block);
    const block_place place = after(block);
    range.replace(range, block, {files_.storages[place.disk], place.offset});
    if (range.managed) manager_.free(old, range.block_bytes);
  }
  fresh_.clear();
}

} // namespace squaresort::detail
