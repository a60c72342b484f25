#include "job/input/input_set.hpp"

#include "formats/compression/decompression.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

namespace squaresort::detail {

input_set::input_set(device_set& devices, const std::vector<std::string>& paths,
                     file_format& format, const read_limits& limits)
    : allowance(limits), format_(format), traffic_(paths.size()), waiting_(paths.size()) {
  entries_.reserve(paths.size());
  for (const std::string& path : paths) {
    entry& each = entries_.emplace_back(entry{{devices.calls, path}});
    if (each.file.stamp) each.home = devices.of(path == "-" ? "/dev/stdin" : path);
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
    each.least_file_bytes = records->least_file_bytes();
    if (each.record_bytes) {
      each.guessed_bytes = *each.record_bytes;
    } else if (sampled_bytes < enough_bytes) {
      const std::uint64_t got = records->skip(sample_bytes, {});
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

void input_set::look_at_pipes(std::size_t most, const std::stop_token& stop) {
  // All are opened first, since one writer may open them all before it writes to any.
  std::vector<std::pair<std::size_t, byte_reader>> pipes;
  for (std::size_t index = 0; index < entries_.size() && pipes.size() < most; ++index) {
    if (!entries_[index].home) pipes.emplace_back(index, open_file(index));
  }
  for (auto& [index, bytes] : pipes) waiting_[index] = read_start(index, std::move(bytes), stop);
}

std::unique_ptr<record_reader> input_set::open(std::size_t index, const std::stop_token& stop) {
  return waiting_.at(index) ? std::move(waiting_[index])
                            : read_start(index, open_file(index), stop);
}

byte_reader input_set::open_file(std::size_t index) {
  const entry& each = entries_[index];
  return {open_bytes(each.file, each.home.get(), traffic_[index].file_bytes), each.file};
}

std::unique_ptr<record_reader> input_set::read_start(std::size_t index, byte_reader bytes,
                                                     const std::stop_token& stop) {
  const input_file& input = bytes.origin();
  using enum compression::evidence;
  const codec* const kind =
      format_.codecs.of_input(bytes,
                              !format_.line_end                   ? first_bytes_and_suffix
                              : format_.review->is_checked(input) ? structure
                                                                  : first_bytes,
                              format_.line_end.value_or(0), stop);
  if (kind != nullptr) bytes = decompress(std::move(bytes), *kind, allowance);
  std::unique_ptr<record_reader> records = format_.reader(std::move(bytes), allowance.limits, stop);
  note_start(index, *records, kind != nullptr);
  if (const auto& between = entries_[index].rows_between)
    records->rows()->narrow(between->first, between->second);
  return records;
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
  if (format_.writer->states_count()) each.stated_bytes = records.guessed_size();

  if (found.encoding && start_.encoding &&
      (found.encoding == text_encoding::bytes) != (start_.encoding == text_encoding::bytes)) {
    const bool is_wide = found.encoding != text_encoding::bytes;
    throw usage_error(fmt::format("{} is UTF-16 text, but {} is not; convert one of them, as with "
                                  "iconv -f UTF-16 -t UTF-8",
                                  entries_[is_wide ? index : encoding_input_].file.name,
                                  entries_[is_wide ? encoding_input_ : index].file.name));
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
  if (has_pipe()) return std::nullopt;
  std::uint64_t total = 0;
  for (const entry& each : entries_) total += each.guessed_bytes;
  return total;
}

std::optional<std::uint64_t> input_set::stated_size() const {
  std::uint64_t total = 0;
  for (const entry& each : entries_) {
    if (!each.stated_bytes) return std::nullopt;
    total += *each.stated_bytes;
  }
  return total;
}

std::uint64_t input_set::least_file_bytes() const {
  std::uint64_t total = 0;
  for (const entry& each : entries_) total += each.least_file_bytes;
  return total;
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

bool input_set::has_pipe() const {
  return std::ranges::any_of(entries_, [](const entry& each) { return !each.file.stamp; });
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
