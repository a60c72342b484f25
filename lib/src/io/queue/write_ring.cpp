#include "io/queue/write_ring.hpp"

#include <algorithm>
#include <bit>

namespace squaresort::detail {

write_ring::write_ring(settings chosen, buffer recycled)
    : settings_(std::move(chosen)),
      chunk_bytes_(std::clamp(std::bit_floor(settings_.ring_bytes / 4), page_bytes, 2 * mib)),
      memory_(std::move(recycled)),
      slots_(std::max<std::size_t>(settings_.ring_bytes / chunk_bytes_, 1)) {
  if (memory_.size() < slots_.size() * chunk_bytes_) memory_ = buffer(slots_.size() * chunk_bytes_);
}

std::uint64_t write_ring::offset_of(std::uint64_t position) const {
  return position / settings_.payload_bytes * settings_.unit_bytes +
         position % settings_.payload_bytes;
}

std::uint64_t write_ring::chunk_at(std::uint64_t offset) const {
  return first_chunk_ + offset / chunk_bytes_ - first_offset_ / chunk_bytes_;
}

std::uint64_t write_ring::start_of(std::uint64_t number) const {
  return std::max(first_offset_,
                  (number - first_chunk_ + first_offset_ / chunk_bytes_) * chunk_bytes_);
}

std::span<char> write_ring::memory_for(std::uint64_t begin, std::uint64_t end) const {
  return memory_.span().subspan(
      chunk_at(begin) % slots_.size() * chunk_bytes_ + begin % chunk_bytes_, end - begin);
}

void write_ring::fill(std::uint64_t position, std::string_view data) {
  const std::uint64_t end = offset_of(position + data.size());
  try {
    for (std::uint64_t at = offset_of(position); at < end;) {
      const std::uint64_t number = chunk_at(at);
      const std::span<char> into = memory_for(at, std::min(end, start_of(number + 1)));
      wait_until_free(number);
      copy(at, into, data);
      note_filled(number, into.size());
      at += into.size();
    }
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (!failure_) failure_ = std::current_exception();
    write_started_.notify_all();
    throw;
  }
}

void write_ring::copy(std::uint64_t offset, std::span<char> into, std::string_view& data) const {
  for (std::uint64_t in_unit = offset % settings_.unit_bytes; !into.empty(); in_unit = 0) {
    const std::span<char> unit =
        into.first(std::min<std::uint64_t>(into.size(), settings_.unit_bytes - in_unit));
    const std::uint64_t payload =
        settings_.payload_bytes - std::min(settings_.payload_bytes, in_unit);
    const std::size_t copied =
        data.copy(unit.data(), std::min<std::uint64_t>(unit.size(), payload));
    std::ranges::fill(unit.subspan(copied), 0);
    data.remove_prefix(copied);
    into = into.subspan(unit.size());
  }
}

void write_ring::wait_until_free(std::uint64_t number) {
  std::unique_lock lock(mutex_);
  write_started_.wait(lock, [&] { return failure_ || number < num_started_ + slots_.size(); });
  if (failure_) std::rethrow_exception(failure_);
  lock.unlock();
  slots_[number % slots_.size()].writes.wait();
}

void write_ring::note_filled(std::uint64_t number, std::size_t num_bytes) {
  slot& own = slots_[number % slots_.size()];
  const std::span<char> chunk = memory_for(start_of(number), start_of(number + 1));
  std::unique_lock lock(mutex_);
  own.filled_bytes += num_bytes;
  if (own.filled_bytes < chunk.size()) return;
  lock.unlock();
  if (settings_.seal) settings_.seal(start_of(number), chunk);
  lock.lock();
  own.sealed = true;
  const metered timed(settings_.meter, &serial_meter::submitting);
  while (slots_[num_started_ % slots_.size()].sealed) start_next_write(start_of(num_started_ + 1));
  write_started_.notify_all();
}

void write_ring::start_next_write(std::uint64_t end) {
  slot& next = slots_[num_started_ % slots_.size()];
  next.filled_bytes = 0;
  next.sealed = false; // So that it is not tried again after a failure.
  const std::uint64_t start = start_of(num_started_);
  settings_.start_write(next.writes, start, memory_for(start, end));
  ++num_started_;
}

void write_ring::seek(std::uint64_t position) {
  if (failure_) std::rethrow_exception(failure_);
  const std::uint64_t start = start_of(num_started_);
  if (const std::uint64_t end = offset_of(position_); end > start) {
    std::ranges::fill(memory_for(end, round_up(end, page_bytes)), 0);
    if (settings_.seal) settings_.seal(start, memory_for(start, end));
    start_next_write(end);
  }
  position_ = position;
  first_chunk_ = num_started_;
  first_offset_ = offset_of(position);
}

void write_ring::flush() {
  seek(position_);
  for (slot& each : slots_) each.writes.wait();
}

} // namespace squaresort::detail
