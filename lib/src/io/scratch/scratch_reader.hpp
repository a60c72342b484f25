#pragma once

#include "io/scratch/scratch_stream.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Reads a stream in order through a small buffer. If that has two pages or more, one half is
/// fetched while the other is read, since the disk may have a long queue.
class scratch_reader {
public:
  /// `memory` is whole aligned pages. It and `stream` must outlive the reader.
  scratch_reader(const scratch_stream& stream, std::span<char> memory);

  /// Starts to fetch from `begin`, and fetches nothing beyond `end`. An earlier range must have
  /// been read to its end.
  void select(std::uint64_t begin, std::uint64_t end);

  void read(std::span<char> into);
  [[nodiscard]] std::uint64_t bytes_left() const { return end_ - fetched_end_ + ready_.size(); }

private:
  void start_fetch();

  const scratch_stream* stream_;
  std::span<char> incoming_;
  std::span<char> other_half_; ///< Empty if the buffer is not divided.
  std::string_view ready_;
  std::uint64_t fetched_end_ = 0;
  std::uint64_t requested_end_ = 0;
  std::uint64_t end_ = 0;
  std::unique_ptr<request_group> fetch_ = std::make_unique<request_group>();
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
