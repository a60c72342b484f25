#include "formats/input_set.hpp"

#include <algorithm>
#include <tuple>

namespace squaresort::detail {

input_set::input_set(device_set& devices, const std::vector<std::string>& paths,
                     const file_format& format, std::size_t max_header_bytes)
    : format_(format), max_header_bytes_(max_header_bytes) {
  entries_.reserve(paths.size());
  for (const std::string& path : paths) entries_.push_back({{devices.calls, path}});
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    entry& each = entries_[index];
    if (each.file.stamp) {
      each.home = devices.of(each.file.path == "-" ? "/dev/stdin" : each.file.path);
      each.record_bytes = open(index, {})->size();
    }
    if (!each.record_bytes) size_.reset();
    if (size_) *size_ += *each.record_bytes;
  }
}

std::unique_ptr<record_reader> input_set::open(std::size_t index, const std::stop_token& stop) {
  const input_file& input = entries_.at(index).file;
  byte_reader bytes(open_bytes(input, entries_[index].home.get()), input);
  for (const auto& filter : format_.filters) {
    if (filter->reads(input.path, bytes.peek(page_bytes, stop)))
      bytes = byte_reader(filter->decoder(std::move(bytes)), input);
  }
  std::unique_ptr<record_reader> records =
      format_.reader(std::move(bytes), max_header_bytes_, stop);

  const std::lock_guard lock(mutex_);
  if (start_.mark.empty()) start_.mark = records->start.mark;
  // Files are seen before pipes, so an earlier input may come later.
  if (!records->start.header.empty() && index < header_input_) {
    start_.header = std::move(records->start.header);
    header_input_ = index;
  }
  records->start = {};
  return records;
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
