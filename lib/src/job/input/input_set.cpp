#include "job/input/input_set.hpp"

#include "formats/compression/decompression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace squaresort::detail {

input_set::input_set(const surroundings& job, const std::vector<std::string>& paths,
                     const read_limits& limits,
                     const std::function<bool(const std::string&)>& should_be_sorted)
    : allowance(limits), job_(job), traffic_(paths.size()) {
  entries_.reserve(paths.size());
  for (const std::string& path : paths) {
    entry& each = entries_.emplace_back(
        entry{.file = {job.devices.calls, path}, .should_be_sorted = should_be_sorted(path)});
    if (each.file.stamp) each.home = job.devices.of_file(path == "-" ? "/dev/stdin" : path).get();
    else ++num_pipes_;
  }
  look_at_files();
}

void input_set::look_at_files() {
  // A sample shows what a file's records come to. Once some have been taken, they stand for all.
  constexpr std::uint64_t sample_bytes = 2 * mib;
  constexpr std::uint64_t enough_bytes = 4 * sample_bytes;
  std::uint64_t sampled_bytes = 0;
  std::uint64_t of_files = 0;
  std::uint64_t of_records = 0;
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    entry& each = entries_[index];
    if (!each.file.stamp) continue;
    const std::unique_ptr<record_reader> records = open(index, {});
    each.record_bytes = records->size();
    least_file_bytes_ += records->least_file_bytes();
    if (each.record_bytes) {
      each.guessed_bytes = *each.record_bytes;
    } else if (sampled_bytes < enough_bytes) {
      const std::uint64_t got = records->skip(sample_bytes, {}, {});
      each.guessed_bytes =
          got < sample_bytes ? got : std::max(got, records->guessed_size().value_or(0));
      sampled_bytes += got;
      of_files += each.file.stamp->size;
      of_records += each.guessed_bytes;
    } else {
      each.guessed_bytes = scaled_size(each.file.stamp->size, of_records, of_files).value_or(0);
    }
    traffic_[index].file_bytes = 0;
  }
}

void input_set::look_at_pipes(std::size_t most, const std::stop_token& stop,
                              const std::function<bool(std::size_t)>& has_room) {
  // All are opened first, since one writer may open them all before it writes to any.
  for (std::size_t index = 0; index < entries_.size() && opened_.size() < most; ++index) {
    if (entries_[index].home == nullptr) opened_.emplace(index, open_file(index));
  }
  while (!opened_.empty() && (waiting_.empty() || !has_room || has_room(waiting_.size() + 1))) {
    const std::size_t index = opened_.begin()->first;
    waiting_.emplace(index, open(index, stop));
  }
}

byte_reader input_set::open_file(std::size_t index) {
  const entry& each = entries_[index];
  return {open_bytes(each.file, each.home, traffic_[index].file_bytes), each.file};
}

std::unique_ptr<record_reader> input_set::open(std::size_t index, const std::stop_token& stop) {
  std::unique_lock lock(mutex_);
  if (auto looked_at = waiting_.extract(index)) return std::move(looked_at.mapped());
  auto opened = opened_.extract(index);
  const reading how{allowance.limits,
                    job_.review,
                    stop,
                    index,
                    !entries_[index].was_seen,
                    entries_[index].should_be_sorted,
                    &traffic_[index].file_bytes,
                    job_.format.rules,
                    entries_.size(),
                    [this, stop](std::size_t other) { return open_again(other, stop); }};
  lock.unlock();

  byte_reader bytes = decoded(opened ? std::move(opened.mapped()) : open_file(index), index, stop);
  const bool is_decoded = bytes.is_decoded;
  std::unique_ptr<record_reader> records = job_.format.reader(std::move(bytes), how);
  note_start(index, *records, is_decoded);
  return records;
}

std::optional<byte_reader> input_set::open_again(std::size_t index, const std::stop_token& stop) {
  const entry& each = entries_.at(index);
  if (!each.file.stamp) return std::nullopt;
  return decoded({open_bytes(each.file, each.home, surveyed_bytes_), each.file}, index, stop);
}

byte_reader input_set::decoded(byte_reader bytes, std::size_t index, const std::stop_token& stop) {
  const std::optional<char> line_end = job_.format.traits().line_end;
  using enum compression::evidence;
  const codec* const kind = job_.codecs.of_input(bytes,
                                                 !line_end ? first_bytes_and_suffix
                                                 : entries_[index].should_be_sorted ? structure
                                                                                    : first_bytes,
                                                 line_end.value_or(0), stop);
  return kind != nullptr ? decompress(std::move(bytes), *kind, allowance) : std::move(bytes);
}

void input_set::note_start(std::size_t index, record_reader& records, bool is_decoded) {
  preamble found = std::exchange(records.start, {});
  const std::lock_guard lock(mutex_);
  entry& each = entries_[index];
  if (std::exchange(each.was_seen, true)) return;
  each.header_lines = records.header_lines;
  each.lacks_mark = found.encoding && found.mark.empty();
  each.is_decoded = is_decoded;
  each.is_converted = records.converts;
  stated_bytes_ += records.guessed_size().value_or(0);

  if (found.encoding && start_.encoding &&
      (found.encoding == text_encoding::bytes) != (start_.encoding == text_encoding::bytes)) {
    const bool is_wide = found.encoding != text_encoding::bytes;
    throw usage_error(fmt::format("{} is UTF-16 text, but {} is not; convert one of them, as with "
                                  "iconv -f UTF-16 -t UTF-8",
                                  entries_[is_wide ? index : encoding_input_].file.name(),
                                  entries_[is_wide ? encoding_input_ : index].file.name()));
  }
  if (start_.mark.empty()) start_.mark = found.mark;
  // Files are seen before pipes, so an earlier input may come later.
  if (found.encoding && index < encoding_input_) {
    start_.encoding = found.encoding;
    encoding_input_ = index;
  }
  if (!found.header.empty() && index < header_input_) {
    start_.header = std::move(found.header);
    header_input_ = index;
  }
}

std::optional<std::uint64_t> input_set::size() const {
  const auto is_known = [](const entry& each) { return each.record_bytes.has_value(); };
  return std::ranges::all_of(entries_, is_known) ? guessed_size() : std::nullopt;
}

std::optional<std::uint64_t> input_set::guessed_size() const {
  if (num_pipes_ > 0) return std::nullopt;
  std::uint64_t total = 0;
  for (const entry& each : entries_) total += each.guessed_bytes;
  return total;
}

std::optional<std::uint64_t> input_set::stated_size() const {
  const bool is_stated =
      job_.format.traits().states_count && std::ranges::all_of(entries_, &entry::was_seen);
  return is_stated ? std::optional(stated_bytes_) : std::nullopt;
}

std::uint64_t input_set::bytes_read() const {
  std::uint64_t total = 0;
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    total += entries_[index].is_decoded || entries_[index].is_converted
                 ? traffic_[index].file_bytes
                 : traffic_[index].record_bytes;
  }
  return total;
}

preamble input_set::start() const {
  const std::lock_guard lock(mutex_);
  return start_;
}

void input_set::check_unchanged() const {
  for (const entry& each : entries_) {
    if (each.file.stamp) std::ignore = each.file.open();
  }
}

} // namespace squaresort::detail
