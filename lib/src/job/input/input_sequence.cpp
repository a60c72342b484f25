#include "job/input/input_sequence.hpp"

#include "support/thread_pool.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace squaresort::detail {

std::uint64_t number_ranges(input_set& inputs, std::span<input_range> ranges, std::size_t num_lanes,
                            const std::stop_token& stop) {
  std::vector<std::uint64_t> counts(ranges.size());
  // Neighbours often share a device, so those that are read at once lie far apart.
  const std::size_t per_lane = divide_up(ranges.size(), num_lanes);
  thread_pool(static_cast<unsigned>(num_lanes))
      .for_each(per_lane * num_lanes, [&](std::size_t turn, unsigned /*worker*/) {
        const std::size_t index = turn % num_lanes * per_lane + turn / num_lanes;
        if (index >= ranges.size()) return;
        const input_range& each = ranges[index];
        counts[index] = inputs.open(each.input, stop)
                            ->count_records(each.way.empty() ? 0 : each.way.front().taken_bytes,
                                            each.last ? each.last->taken_bytes : UINT64_MAX, stop);
      });
  std::uint64_t total = 0;
  for (std::size_t index = 0; index < ranges.size(); ++index) {
    input_range& each = ranges[index];
    // A reader discounts the header's lines, which it has not counted if it starts further in.
    each.first_number = total + (each.way.empty() ? 0 : inputs.entries()[each.input].header_lines);
    total += counts[index];
  }
  return total;
}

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
  while (!at_end() && input_offset(position_) == current().end) end_range();
  if (at_end()) return false;
  reader_ = inputs_.open(current().input, stop);
  reader_->number_from(first_number_);
  if (current().last) reader_->end_at(*current().last);
  reader_->skip(input_offset(position_),
                position_ == starts_.back() ? current().way : bookmarks_.back().way, stop);
  return true;
}

row_totals input_sequence::totals_so_far() const {
  return reader_ ? row_totals(totals_) += reader_->totals() : totals_;
}

void input_sequence::end_range() {
  totals_ = totals_so_far();
  if (reader_) first_number_ = reader_->next_number();
  reader_.reset();
  const std::lock_guard lock(mutex_);
  starts_.push_back(whole_end_ = position_);
}

void input_sequence::get_ready() {
  if (size_ && !reader_) open({});
}

std::size_t input_sequence::read(std::span<char> into, const std::stop_token& stop) {
  const record_layout& layout = inputs_.format().layout();
  std::size_t filled = 0;
  while (filled < into.size() && (reader_ || open(stop))) {
    const std::span<char> room =
        into.subspan(filled, std::min<std::uint64_t>(into.size() - filled,
                                                     current().end - input_offset(position_)));
    const std::size_t got = reader_->read(room, stop);
    if (layout.fixed_bytes != 0) whole_end_ = round_down(position_ + got, layout.fixed_bytes);
    else if (const std::size_t whole = layout.whole_bytes(view(room.first(got))))
      whole_end_ = position_ + whole;
    position_ += got;
    filled += got;
    inputs_.count_records(current().input, got);
    if (got < room.size() || input_offset(position_) == current().end) end_range();
  }
  set_bookmark();
  return filled;
}

void input_sequence::set_bookmark() {
  bookmark next{whole_end_, starts_.size() - 1, {}, totals_};
  if (reader_ && whole_end_ > starts_.back()) {
    reader_->find_way(input_offset(whole_end_), next.way);
    next.totals = totals_so_far();
  } else if (!at_end()) {
    next.way = current().way;
  }
  const std::lock_guard lock(mutex_);
  if (!bookmarks_.empty() && bookmarks_.back().position == next.position) bookmarks_.pop_back();
  constexpr std::size_t most_reads_ahead = 8;
  if (bookmarks_.size() > most_reads_ahead) bookmarks_.erase(bookmarks_.begin());
  bookmarks_.push_back(std::move(next));
}

bool input_sequence::take_back() {
  if (at_end() || !inputs_.entries()[current().input].file.stamp) return false;
  position_ = whole_end_;
  totals_ = bookmarks_.back().totals;
  reader_.reset();
  return true;
}

void input_sequence::note_progress(std::uint64_t num_bytes, reading_progress& progress) const {
  const std::lock_guard lock(mutex_);
  const auto after = std::ranges::upper_bound(bookmarks_, num_bytes, {}, &bookmark::position);
  const bookmark* const last = after == bookmarks_.begin() ? nullptr : &after[-1];
  const std::size_t range = last != nullptr ? last->range : 0;
  if (last != nullptr) progress.totals += last->totals;
  for (std::size_t i = 0; i <= range && i < ranges_.size() && !progress.inputs.empty(); ++i) {
    input_progress& own = progress.inputs[ranges_[i].input];
    own = {ranges_[i].begin + (i < range ? starts_[i + 1] : num_bytes) - starts_[i], i < range};
    if (i == range) own.way = last != nullptr ? last->way : ranges_[i].way;
  }
}

std::string input_sequence::locate(std::uint64_t offset, std::uint64_t num_records,
                                   const std::stop_token& stop) const {
  const auto range =
      static_cast<std::size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
  const std::size_t index = ranges_.at(range).input;
  const input_file& input = inputs_.entries().at(index).file;
  const file_format& format = inputs_.format();
  const std::uint64_t header_lines = inputs_.entries().at(index).header_lines;
  if (!input.stamp) {
    return starts_[range] == 0
               ? format.name_record(num_records, header_lines) + " of " + input.name()
               : fmt::format("record {} of all the input, in {},", num_records + 1, input.name());
  }
  const std::unique_ptr<record_reader> again = inputs_.open(index, stop);
  std::uint64_t before = 0;
  std::string part;
  for (std::uint64_t left = ranges_[range].begin + offset - starts_[range]; left > 0;
       left -= part.size()) {
    if (stop.stop_requested()) throw cancelled();
    part.resize(std::min<std::uint64_t>(left, 256 * kib));
    before += format.layout().count({part.data(), again->read(part, stop)});
  }
  return format.name_record(before, header_lines) + " of " + input.name();
}

} // namespace squaresort::detail
