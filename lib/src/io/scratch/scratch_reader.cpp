#include "io/scratch/scratch_reader.hpp"

#include <squaresort/error.hpp>

#include <algorithm>

namespace squaresort::detail {

scratch_reader::scratch_reader(const scratch_stream& stream, std::span<char> memory)
    : stream_(&stream), other_half_(memory.first(round_down(memory.size() / 2, page_bytes))) {
  incoming_ = memory.subspan(other_half_.size());
}

void scratch_reader::select(std::uint64_t begin, std::uint64_t end) {
  fetched_end_ = begin;
  end_ = end;
  start_fetch();
}

void scratch_reader::start_fetch() {
  requested_end_ =
      std::min(end_, (fetched_end_ / page_payload_bytes + incoming_.size() / page_bytes) *
                         page_payload_bytes);
  stream_->start_read(*fetch_, fetched_end_, requested_end_, incoming_.data());
}

void scratch_reader::read(std::span<char> into) {
  while (!into.empty()) {
    if (ready_.empty()) {
      if (fetched_end_ == end_) throw io_error("scratch data ends early");
      if (requested_end_ == fetched_end_) start_fetch();
      fetch_->wait();
      ready_ = stream_->finish_read(fetched_end_, requested_end_, incoming_.data());
      fetched_end_ = requested_end_;
      if (!other_half_.empty()) {
        std::swap(incoming_, other_half_);
        start_fetch();
      }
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
