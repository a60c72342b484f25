#include "io/write_ring.hpp"

#include <squaresort/detail/bytes.hpp>

#include <algorithm>
#include <bit>

namespace squaresort::detail {

write_ring::write_ring(std::size_t ring_bytes, writer start_write, buffer recycled)
    : start_write_(std::move(start_write)),
      chunk_bytes_(std::clamp(std::bit_floor(ring_bytes / 4), page_bytes, 2 * mib)),
      memory_(std::move(recycled)),
      in_flight_(std::max<std::size_t>(ring_bytes / chunk_bytes_, 1)) {
  if (memory_.size() < in_flight_.size() * chunk_bytes_)
    memory_ = buffer(in_flight_.size() * chunk_bytes_);
}

void write_ring::append(std::string_view data) {
  while (!data.empty()) {
    if (position_ == chunk_start_) in_flight_[current_].wait();
    const std::size_t at = position_ % chunk_bytes_;
    const std::size_t copied =
        data.copy(memory_.data() + current_ * chunk_bytes_ + at, chunk_bytes_ - at);
    data.remove_prefix(copied);
    position_ += copied;
    if (at + copied == chunk_bytes_) seek(position_);
  }
}

void write_ring::seek(std::uint64_t offset) {
  if (position_ > chunk_start_) {
    const auto chunk = memory_.span().subspan(current_ * chunk_bytes_ + chunk_start_ % chunk_bytes_,
                                              position_ - chunk_start_);
    std::fill_n(chunk.data() + chunk.size(), round_up(position_, page_bytes) - position_, 0);
    start_write_(in_flight_[current_], chunk_start_, chunk);
    current_ = (current_ + 1) % in_flight_.size();
  }
  chunk_start_ = position_ = offset;
}

void write_ring::flush() {
  seek(position_);
  for (request_group& group : in_flight_) group.wait();
}

} // namespace squaresort::detail
