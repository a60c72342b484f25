#include "io/scratch_reader.hpp"

#include <squaresort/error.hpp>

#include <algorithm>

namespace squaresort::detail {

void scratch_reader::read(std::span<char> into) {
  while (!into.empty()) {
    if (ready_.empty()) {
      const std::uint64_t end =
          std::min(end_, (fetched_end_ / page_payload_bytes + memory_.size() / page_bytes) *
                             page_payload_bytes);
      if (end == fetched_end_) throw io_error("a scratch stream ends early");
      request_group group;
      stream_->start_read(group, fetched_end_, end, memory_.data());
      group.wait();
      ready_ = stream_->finish_read(fetched_end_, end, memory_.data());
      fetched_end_ = end;
    }
    const std::size_t copied = ready_.copy(into.data(), into.size());
    ready_.remove_prefix(copied);
    into = into.subspan(copied);
  }
}

scratch_source::scratch_source(const scratch_stream& stream, std::vector<byte_range> ranges,
                               std::size_t buffer_bytes)
    : ranges_(std::move(ranges)), memory_(buffer_bytes), reader_(stream, memory_.span()) {
  for (const byte_range& range : ranges_) size_ += range.end - range.begin;
  reader_.select(0, 0);
}

std::size_t scratch_source::read(std::span<char> into, const std::stop_token& /*stop*/) {
  std::size_t filled = 0;
  while (filled < into.size()) {
    if (reader_.bytes_left() == 0) {
      if (next_range_ == ranges_.size()) break;
      const byte_range& range = ranges_[next_range_++];
      reader_.select(range.begin, range.end);
    }
    const std::size_t length = std::min(into.size() - filled, reader_.bytes_left());
    reader_.read(into.subspan(filled, length));
    filled += length;
  }
  return filled;
}

} // namespace squaresort::detail
