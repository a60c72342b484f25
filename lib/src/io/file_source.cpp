#include "io/file_source.hpp"

#include <squaresort/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>

namespace squaresort::detail {
namespace {

constexpr std::size_t request_bytes = 2 * mib;

} // namespace

file_source::file_source(const std::vector<std::string>& paths, const settings& chosen)
    : settings_(chosen), inputs_(paths.begin(), paths.end()) {
  for (input_file& input : inputs_) {
    if (!input.stamp) {
      size_.reset();
      continue;
    }
    inspect(input);
    if (size_) *size_ += input.record_bytes();
  }
}

text_start file_source::read_start(const input_file& input,
                                   const std::function<std::size_t(std::span<char>)>& read) {
  text_start start = read_text_start(input, read, settings_.layout.terminator,
                                     settings_.header_lines, settings_.max_header_bytes);
  has_mark_ = has_mark_ || start.has_mark;
  // Files are seen before pipes, so an earlier input may come later.
  if (const auto index = static_cast<std::size_t>(&input - inputs_.data());
      !start.header.empty() && index < header_input_) {
    header_ = std::move(start.header);
    header_input_ = index;
  }
  return start;
}

void file_source::inspect(input_file& input) {
  const std::uint64_t size = input.stamp->size;
  if (settings_.layout.fixed_bytes != 0)
    return require_whole_records(input, size, settings_.layout.fixed_bytes);
  const file opened = input.open();
  ::posix_fadvise(opened.fd(), 0, 0, POSIX_FADV_RANDOM);
  std::uint64_t at = 0;
  input.begin = read_start(input, [&](std::span<char> into) {
                  into = into.first(std::min(into.size(), size - at));
                  opened.read_at(std::exchange(at, at + into.size()), into);
                  return into.size();
                }).skipped_bytes;
  char last = settings_.layout.terminator;
  if (input.begin < size) opened.read_at(size - 1, {&last, 1});
  input.lacks_terminator = last != settings_.layout.terminator;
}

void file_source::select(std::uint64_t begin, std::uint64_t end) {
  selected_begin_ = position_ = begin;
  size_ = bytes_left_ = end - begin;
  starts_ = {0};
  for (const input_file& input : inputs_) {
    if (position_ < input.record_bytes()) break;
    position_ -= input.record_bytes();
    starts_.push_back(starts_.back() + input.record_bytes());
  }
}

std::size_t file_source::page_offset() const {
  return starts_.size() > inputs_.size()
             ? 0
             : (inputs_[starts_.size() - 1].begin + position_) % page_bytes;
}

std::size_t file_source::read(std::span<char> into, const std::stop_token& stop) {
  into = into.first(std::min<std::uint64_t>(into.size(), bytes_left_));
  std::size_t filled = 0;
  while (filled < into.size() && starts_.size() <= inputs_.size()) {
    const input_file& input = inputs_[starts_.size() - 1];
    const std::size_t got = input.stamp ? read_file(input, into.subspan(filled))
                                        : read_pipe(input, into.subspan(filled), stop);
    position_ += got;
    filled += got;
    if (got == 0) starts_.push_back(starts_.back() + std::exchange(position_, 0));
  }
  bytes_left_ -= filled;
  bytes_read_ += filled;
  return filled;
}

std::size_t file_source::read_file(const input_file& input, std::span<char> into) {
  const std::uint64_t begin = input.begin + position_;
  if (begin >= input.stamp->size) {
    if (position_ == input.record_bytes()) return 0;
    into.front() = settings_.layout.terminator;
    return 1;
  }
  const std::uint64_t end = std::min(input.stamp->size, begin + into.size());
  const file plain = input.open();
  const bool in_step = (reinterpret_cast<std::uintptr_t>(into.data()) - begin) % page_bytes == 0;
  const bool bypass_cache =
      in_step && end - begin >= 16 * page_bytes && !is_cached(plain, begin, end - begin);
  const file direct = bypass_cache ? plain.direct() : file();
  if (bypass_cache)
    ::posix_fadvise(plain.fd(), 0, 0, POSIX_FADV_RANDOM); // No read-ahead at the edges.

  try {
    request_group reads;
    for (std::uint64_t at = begin; at < end;) {
      std::size_t length =
          std::min(end - at, at % page_bytes == 0 ? request_bytes : page_bytes - at % page_bytes);
      if (length >= page_bytes) length = round_down(length, page_bytes);
      const file& from = bypass_cache && length >= page_bytes ? direct : plain;
      queue_.submit(reads, direction::read,
                    [&from, at, to = into.subspan(at - begin, length)] { from.read_at(at, to); });
      at += length;
    }
    reads.wait();
  } catch (const io_error&) {
    input.check_unchanged(plain); // The likelier cause.
    throw;
  }
  input.check_unchanged(plain);
  return end - begin;
}

std::size_t file_source::read_pipe(const input_file& input, std::span<char> into,
                                   const std::stop_token& stop) {
  const record_layout& layout = settings_.layout;
  // A terminal would wait for more after its end, so the end is remembered.
  const auto read = [&](std::span<char> to) {
    const std::size_t got = pipe_ended_ ? 0 : pipe_.read(to, stop);
    pipe_ended_ = got < to.size();
    return got;
  };
  if (pipe_.fd() < 0) {
    pipe_ = input.open();
    ::fcntl(pipe_.fd(), F_SETPIPE_SZ, static_cast<int>(mib));
    pipe_ended_ = false;
    last_byte_ = layout.terminator;
    if (layout.fixed_bytes == 0) pipe_start_ = read_start(input, read).rest;
  }

  std::size_t got = pipe_start_.copy(into.data(), into.size());
  pipe_start_.erase(0, got);
  if (got == 0) got = read(into);
  if (got == 0 && layout.fixed_bytes == 0 && last_byte_ != layout.terminator)
    into[got++] = layout.terminator;
  if (got > 0) {
    last_byte_ = into[got - 1];
  } else {
    if (layout.fixed_bytes != 0) require_whole_records(input, position_, layout.fixed_bytes);
    pipe_ = file();
  }
  return got;
}

std::string file_source::locate(std::uint64_t offset, std::uint64_t num_records) const {
  offset += selected_begin_;
  const auto index =
      static_cast<std::size_t>(std::ranges::upper_bound(starts_, offset) - starts_.begin()) - 1;
  const input_file& input = inputs_.at(index);
  if (index == 0 && selected_begin_ == 0)
    return fmt::format("line {} of {}", settings_.header_lines + num_records + 1, input.name);
  if (!input.stamp)
    return fmt::format("line {} of all the input, in {},", num_records + 1, input.name);

  const file opened = input.open();
  const std::uint64_t end = input.begin + offset - starts_[index];
  std::uint64_t number = 1;
  std::string part;
  for (std::uint64_t at = 0; at < end; at += part.size()) {
    part.resize(std::min<std::uint64_t>(end - at, 256 * kib));
    opened.read_at(at, part);
    number += settings_.layout.count(part);
  }
  return fmt::format("line {} of {}", number, input.name);
}

void file_source::check_unchanged() const {
  for (const input_file& input : inputs_) {
    if (input.stamp) std::ignore = input.open();
  }
}

} // namespace squaresort::detail
