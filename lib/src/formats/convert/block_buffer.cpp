#include "formats/convert/block_buffer.hpp"

namespace squaresort::detail {

std::string_view block_buffer::read(byte_reader& from, std::string_view carry,
                                    std::size_t num_bytes, const std::stop_token& stop) {
  // The new bytes lie in step with the file, and end on one of its pages.
  const std::size_t offset = from.page_offset();
  const std::size_t start = (offset + page_bytes - carry.size() % page_bytes) % page_bytes;
  num_bytes = round_up(offset + num_bytes, page_bytes) - offset;
  buffer old;
  if (const std::size_t end = start + carry.size() + num_bytes; memory_.size() < end)
    old = std::exchange(memory_, buffer(end + 4 * page_bytes));
  char* const text = memory_.data() + start;
  if (!carry.empty()) std::memmove(text, carry.data(), carry.size());
  old = buffer();
  // What has come before a pipe fell silent is handed on, since it may hold a fault.
  std::size_t got = 0;
  for (ended_ = false; got < num_bytes && !ended_;) {
    const std::size_t coming = from.coming_bytes(num_bytes - got);
    if (coming == 0 && got > 0) break;
    const std::span<char> room(text + carry.size() + got, std::max<std::size_t>(coming, 1));
    const std::size_t more = from.read(room, stop);
    ended_ = more < room.size();
    got += more;
  }
  return {text, carry.size() + got};
}

void growing_buffer::grow(std::size_t num_bytes) {
  buffer larger(round_up(std::max(size_ + num_bytes, memory_.size() * 5 / 4), page_bytes));
  bytes().copy(larger.data(), size_);
  memory_ = std::move(larger);
}

} // namespace squaresort::detail
