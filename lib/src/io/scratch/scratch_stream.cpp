#include "io/scratch/scratch_stream.hpp"

#include "support/hash.hpp"
#include "support/invariant.hpp"
#include "support/text.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {
namespace {

std::uint64_t first_page(std::uint64_t position) { return position / page_payload_bytes; }
std::uint64_t end_page(std::uint64_t position) { return divide_up(position, page_payload_bytes); }

/// The stream and page enter the sum, so a write that was lost or misplaced fails too.
std::uint64_t page_checksum(const char* payload, std::uint64_t stream_id, std::uint64_t page) {
  return hash_bytes({payload, page_payload_bytes}) ^ random_at(stream_id, page);
}

} // namespace

scratch_stream::scratch_stream(std::shared_ptr<scratch_space> space, stream_map map)
    : space_(std::move(space)), map_(std::move(map)),
      stored_end_(end_page(map_.size) * page_bytes) {}

scratch_stream& scratch_stream::operator=(scratch_stream&& other) noexcept {
  release(stored_end_, false);
  space_ = std::move(other.space_);
  map_ = std::move(other.map_);
  released_end_ = other.released_end_;
  stored_end_ = other.stored_end_;
  copy_ = std::move(other.copy_);
  return *this;
}

scratch_stream scratch_stream::adopt(const std::shared_ptr<scratch_space>& space, stream_map map) {
  scratch_stream stream(space, std::move(map));
  stream.for_each_part(
      0, stream.stored_end_,
      [](disk& place, std::uint64_t, std::uint64_t, std::uint64_t length) { place.adopt(length); });
  return stream;
}

template <class Visit>
void scratch_stream::for_each_part(std::uint64_t begin, std::uint64_t end, Visit visit) const {
  std::uint64_t at = begin;
  std::uint64_t row_start = 0;
  for (const stripe_row& row : map_.rows) {
    if (at == end) break;
    const std::uint64_t row_end = row_start + row.size();
    if (at < row_end) {
      row.for_each_stripe(at - row_start, std::min(end, row_end) - row_start,
                          [&](std::uint32_t index, std::uint64_t offset, std::uint64_t length) {
                            visit(*space_->disks().at(index), offset, at - begin, length);
                            at += length;
                          });
    }
    row_start = row_end;
  }
  invariant(at == end, "a request stays within its stream");
}

std::size_t scratch_stream::read_bytes(std::uint64_t begin, std::uint64_t end) {
  return begin == end ? 0 : (end_page(end) - first_page(begin)) * page_bytes;
}

void scratch_stream::start_read(request_group& group, std::uint64_t begin, std::uint64_t end,
                                char* memory) const {
  const std::uint64_t from = first_page(begin) * page_bytes;
  if (copy_.size() > 0) {
    view(copy_.span()).copy(memory, read_bytes(begin, end), from);
    return;
  }
  for_each_part(from, from + read_bytes(begin, end),
                [&](disk& place, std::uint64_t offset, std::uint64_t at, std::uint64_t length) {
                  place.submit(group, direction::read, offset, {memory + at, length});
                });
}

std::size_t scratch_stream::keep_in_memory(request_group& group) {
  copy_ = buffer(read_bytes(0, size()));
  for_each_part(0, copy_.size(),
                [&](disk& place, std::uint64_t offset, std::uint64_t at, std::uint64_t length) {
                  place.submit(group, direction::read, offset, copy_.span().subspan(at, length));
                });
  return copy_.size();
}

std::string_view scratch_stream::finish_read(std::uint64_t begin, std::uint64_t end,
                                             char* memory) const {
  for (std::uint64_t at = begin; at < end;) {
    const std::uint64_t page = first_page(at);
    const char* const payload = memory + (page - first_page(begin)) * page_bytes;
    if (space_->has_checksums() && load<std::uint64_t>(payload + page_payload_bytes) !=
                                       page_checksum(payload, map_.id, page)) {
      for_each_part(page * page_bytes, (page + 1) * page_bytes,
                    [](disk& place, std::uint64_t offset, std::uint64_t, std::uint64_t) {
                      throw io_error(fmt::format(
                          "the disk {} returned damaged data: the checksum of the scratch page "
                          "at byte {} is wrong",
                          quote(place.path()), offset));
                    });
    }
    const std::size_t skipped = at % page_payload_bytes;
    const std::size_t length = std::min(page_payload_bytes - skipped, end - at);
    std::memmove(memory + (at - begin), payload + skipped, length);
    at += length;
  }
  return {memory, end - begin};
}

void scratch_stream::release_before(std::uint64_t position, consumed_scratch how,
                                    std::size_t num_streams) noexcept {
  using enum consumed_scratch;
  if (how == keep) return;
  const std::uint64_t end = position == size() ? stored_end_ : first_page(position) * page_bytes;
  // The streams together hold back a 24th of all scratch, since each discard stalls the disk.
  const std::uint64_t share = std::max(stored_end_, space_->peak_bytes() / num_streams) / 24;
  const std::uint64_t step =
      how == release ? stored_end_ / 64 : std::max(share, how == discard ? 64 * kib : 8 * mib);
  if (end == stored_end_ || end >= released_end_ + step) this->release(end, how != release);
}

void scratch_stream::release(std::uint64_t stored_position, bool discard) noexcept {
  if (!space_) return;
  std::uint64_t row_start = 0;
  for (const stripe_row& row : map_.rows) {
    const std::uint64_t begin = std::max(released_end_, row_start);
    const std::uint64_t end = std::min(stored_position, row_start + row.size());
    if (begin < end) space_->release(row, begin - row_start, end - row_start, discard);
    row_start += row.size();
  }
  released_end_ = std::max(released_end_, stored_position);
}

scratch_writer::scratch_writer(std::shared_ptr<scratch_space> space,
                               const stream_settings& settings, buffer recycled)
    : settings_(settings), stream_(std::move(space), {unique_id(), 0, {}}),
      ring_({.ring_bytes = std::min(settings.ring_bytes,
                                    std::max(2 * settings.expected_bytes, settings.ring_bytes / 4)),
             .start_write = std::bind_front(&scratch_writer::start_write, this),
             .seal = std::bind_front(&scratch_writer::add_checksums, this),
             .payload_bytes = page_payload_bytes,
             .unit_bytes = page_bytes,
             .meter = stream_.space_->meter()},
            std::move(recycled)) {}

std::uint64_t scratch_writer::claim(std::size_t num_bytes) {
  stream_.map_.size += num_bytes;
  return ring_.claim(num_bytes);
}

void scratch_writer::add_checksums(std::uint64_t offset, std::span<char> pages) const {
  if (!stream_.space_->has_checksums()) return;
  for (std::size_t at = 0; at < pages.size(); at += page_bytes)
    store(&pages[at + page_payload_bytes],
          page_checksum(&pages[at], stream_.map_.id, (offset + at) / page_bytes));
}

/// How long the next row should be, now that the stream has reached `end`.
std::uint64_t scratch_writer::next_row_bytes(std::uint64_t end) const {
  const scratch_space& space = *stream_.space_;
  const std::uint64_t expected = std::max(settings_.expected_bytes, end);
  // Whole blocks on every disk are best, unless they leave most of the row unused.
  const std::uint64_t likely_used =
      space.any_spinning()
          ? std::max(with_checksums(settings_.expected_bytes), end) - stream_.stored_end_
          : expected / 4;
  return std::max(expected / rows_per_stream,
                  std::min(settings_.block_bytes * space.disks().size(), likely_used));
}

void scratch_writer::start_write(request_group& group, std::uint64_t offset,
                                 std::span<char> chunk) {
  const std::uint64_t end = offset + chunk.size();
  while (stream_.stored_end_ < end) {
    stream_.map_.rows.reserve(stream_.map_.rows.size() + 1);
    stream_.map_.rows.push_back(
        stream_.space_->allocate_row(next_row_bytes(end), settings_.block_bytes));
    stream_.stored_end_ += stream_.map_.rows.back().size();
  }
  stream_.for_each_part(
      offset, end,
      [&](disk& place, std::uint64_t disk_offset, std::uint64_t at, std::uint64_t length) {
        place.submit(group, direction::write, disk_offset, chunk.subspan(at, length));
      });
}

stream_front scratch_writer::flush() {
  seal();
  ring_.flush();
  const std::uint64_t whole_bytes = round_down(size(), page_payload_bytes);
  const buffer page(page_bytes);
  request_group read;
  stream_.start_read(read, whole_bytes, size(), page.data());
  read.wait();
  stream_front front{{stream_.map_.id, whole_bytes, stream_.map_.rows},
                     std::string(stream_.finish_read(whole_bytes, size(), page.data()))};
  go_on_from(front);
  return front;
}

void scratch_writer::resume(const stream_front& front) {
  stream_.map_ = front.map;
  for (const stripe_row& row : front.map.rows) {
    row.for_each_extent(0, row.size(),
                        [&](std::uint32_t index, std::uint64_t /*offset*/, std::uint64_t length) {
                          stream_.space_->disks().at(index)->adopt(length);
                        });
    stream_.stored_end_ += row.size();
  }
  go_on_from(front);
}

void scratch_writer::go_on_from(const stream_front& front) {
  stream_.map_.size = front.map.size;
  ring_.seek(front.map.size);
  append(front.tail);
}

void scratch_writer::seal() {
  ring_.append(std::string(round_up(size(), page_payload_bytes) - ring_.position(), '\0'));
  ring_.seek(ring_.position());
}

scratch_stream scratch_writer::finish() {
  seal();
  ring_.flush();
  if (const std::uint64_t unused = stream_.stored_end_ - end_page(size()) * page_bytes;
      unused > 0) {
    const stripe_row& last = stream_.map_.rows.back();
    stream_.space_->trim(last, last.size() - unused);
    stream_.stored_end_ -= unused;
  }
  return std::move(stream_);
}

} // namespace squaresort::detail
