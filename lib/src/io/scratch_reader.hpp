#pragma once

#include "io/scratch_stream.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Reads a stream in order through a small buffer.
class scratch_reader {
public:
  /// `memory` is whole aligned pages. It and `stream` must outlive the reader.
  scratch_reader(const scratch_stream& stream, std::span<char> memory)
      : stream_(&stream), memory_(memory), end_(stream.size()) {}

  /// Goes on at `begin`, and fetches nothing beyond `end`.
  void select(std::uint64_t begin, std::uint64_t end) {
    ready_ = {};
    fetched_end_ = begin;
    end_ = end;
  }

  void read(std::span<char> into);
  [[nodiscard]] std::uint64_t bytes_left() const { return end_ - fetched_end_ + ready_.size(); }

private:
  const scratch_stream* stream_;
  std::span<char> memory_;
  std::string_view ready_;
  std::uint64_t fetched_end_ = 0;
  std::uint64_t end_;
};

struct byte_range {
  std::uint64_t begin;
  std::uint64_t end;
};

/// Ranges of a stream, one after another, as input to a sort.
class scratch_source final : public source {
public:
  scratch_source(const scratch_stream& stream, std::vector<byte_range> ranges,
                 std::size_t buffer_bytes);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;

private:
  std::vector<byte_range> ranges_;
  std::size_t next_range_ = 0;
  std::uint64_t size_ = 0;
  buffer memory_;
  scratch_reader reader_;
};

} // namespace squaresort::detail
