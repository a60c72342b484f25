#include "formats/input_sequence.hpp"

#include <algorithm>

#include <fmt/format.h>

namespace squaresort::detail {

input_sequence::input_sequence(input_set& inputs, std::uint64_t begin, std::uint64_t end)
    : inputs_(inputs), begin_(begin), end_(std::min(end, inputs.size().value_or(end))) {
  if (inputs.size() && begin_ < end_) open_next({}); // So that `page_offset` is right at once.
}

std::optional<std::uint64_t> input_sequence::size() const {
  return inputs_.size() ? std::optional(end_ - begin_) : std::nullopt;
}

bool input_sequence::open_next(const std::stop_token& stop) {
  while (starts_.size() < inputs_.entries().size()) {
    const std::optional<std::uint64_t> known = inputs_.entries()[starts_.size()].record_bytes;
    starts_.push_back(position_);
    if (known && position_ + *known <= std::max(begin_, position_)) {
      position_ += *known;
      continue;
    }
    reader_ = inputs_.open(starts_.size() - 1, stop);
    if (position_ < begin_) position_ += reader_->skip(begin_ - position_, stop);
    return true;
  }
  return false;
}

std::size_t input_sequence::read(std::span<char> into, const std::stop_token& stop) {
  into = into.first(std::min<std::uint64_t>(into.size(), end_ - std::max(position_, begin_)));
  std::size_t filled = 0;
  while (filled < into.size() && (reader_ || open_next(stop))) {
    const std::size_t got = reader_->read(into.subspan(filled), stop);
    position_ += got;
    filled += got;
    if (filled < into.size()) reader_.reset();
  }
  inputs_.bytes_read += filled;
  return filled;
}

std::string input_sequence::locate(std::uint64_t offset, std::uint64_t num_records) const {
  offset += begin_;
  const auto index =
      static_cast<std::size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
  const input_file& input = inputs_.entries().at(index).file;
  const file_format& format = inputs_.format();
  if (!input.stamp) {
    return starts_[index] == 0
               ? format.name_record(num_records) + " of " + input.name
               : fmt::format("record {} of all the input, in {},", num_records + 1, input.name);
  }
  const std::unique_ptr<record_reader> again = inputs_.open(index, {});
  std::uint64_t before = 0;
  std::string part;
  for (std::uint64_t left = offset - starts_[index]; left > 0; left -= part.size()) {
    part.resize(std::min<std::uint64_t>(left, 256 * kib));
    before += format.layout().count({part.data(), again->read(part, {})});
  }
  return format.name_record(before) + " of " + input.name;
}

} // namespace squaresort::detail
