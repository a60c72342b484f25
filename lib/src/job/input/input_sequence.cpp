#include "job/input/input_sequence.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace squaresort::detail {

input_sequence::input_sequence(input_set& inputs, std::vector<input_range> ranges)
    : inputs_(inputs), ranges_(std::move(ranges)) {
  for (input_range& each : ranges_) {
    const std::optional<std::uint64_t> known = inputs.entries().at(each.input).record_bytes;
    each.end = std::min(each.end, known.value_or(each.end));
    each.begin = std::min(each.begin, each.end);
    if (!known) size_.reset();
    if (size_) *size_ += each.end - each.begin;
  }
}

bool input_sequence::open(const std::stop_token& stop) {
  while (!at_end() && input_offset() == current().end) end_range();
  if (at_end()) return false;
  reader_ = inputs_.open(current().input, stop);
  if (input_offset() > 0) reader_->skip(input_offset(), stop);
  return true;
}

void input_sequence::end_range() {
  const row_totals totals = reader_ ? reader_->totals() : row_totals{};
  reader_.reset();
  const std::lock_guard lock(mutex_);
  totals_.push_back(totals);
  starts_.push_back(position_);
}

void input_sequence::get_ready() {
  if (size_ && !reader_) open({});
}

std::size_t input_sequence::read(std::span<char> into, const std::stop_token& stop) {
  std::size_t filled = 0;
  while (filled < into.size() && (reader_ || open(stop))) {
    const std::size_t wanted =
        std::min<std::uint64_t>(into.size() - filled, current().end - input_offset());
    const std::size_t got = reader_->read(into.subspan(filled, wanted), stop);
    position_ += got;
    filled += got;
    inputs_.count_records(current().input, got);
    if (got < wanted || input_offset() == current().end) end_range();
  }
  return filled;
}

bool input_sequence::unread(std::size_t num_bytes) {
  if (at_end() || num_bytes > position_ - starts_.back() ||
      !inputs_.entries()[current().input].file.stamp)
    return false;
  position_ -= num_bytes;
  reader_.reset();
  return true;
}

void input_sequence::note_progress(std::uint64_t num_bytes,
                                   std::span<input_progress> progress) const {
  const std::lock_guard lock(mutex_);
  for (std::size_t i = 0; i < std::min(ranges_.size(), starts_.size()) && starts_[i] <= num_bytes;
       ++i) {
    const bool ended = i + 1 < starts_.size() && starts_[i + 1] <= num_bytes;
    progress[ranges_[i].input] = {ranges_[i].begin + (ended ? starts_[i + 1] : num_bytes) -
                                      starts_[i],
                                  ended, ended ? totals_[i] : row_totals{}};
  }
}

std::string input_sequence::locate(std::uint64_t offset, std::uint64_t num_records) const {
  const auto range =
      static_cast<std::size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
  const std::size_t index = ranges_.at(range).input;
  const input_file& input = inputs_.entries().at(index).file;
  const file_format& format = inputs_.format();
  const std::uint64_t header_lines = inputs_.entries().at(index).header_lines;
  if (!input.stamp) {
    return starts_[range] == 0
               ? format.name_record(num_records, header_lines) + " of " + input.name
               : fmt::format("record {} of all the input, in {},", num_records + 1, input.name);
  }
  const std::unique_ptr<record_reader> again = inputs_.open(index, {});
  std::uint64_t before = 0;
  std::string part;
  for (std::uint64_t left = ranges_[range].begin + offset - starts_[range]; left > 0;
       left -= part.size()) {
    part.resize(std::min<std::uint64_t>(left, 256 * kib));
    before += format.layout().count({part.data(), again->read(part, {})});
  }
  return format.name_record(before, header_lines) + " of " + input.name;
}

} // namespace squaresort::detail
