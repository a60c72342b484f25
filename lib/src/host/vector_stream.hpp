#pragma once

#include "host/vector_blocks.hpp"
#include "io/queue/write_ring.hpp"
#include "io/stream.hpp"

namespace squaresort::detail {

/// Reads a range of a vector by block requests, past its page cache.
class vector_source final : public source {
public:
  /// Unaligned blocks go through `bounce_bytes` of memory.
  vector_source(const vector_blocks& blocks, std::size_t bounce_bytes);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return range_.size; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  [[nodiscard]] std::size_t page_offset() const override;

  /// Reads payload, counted from the start of the range's first block.
  void read_at(std::uint64_t position, std::span<char> into);

private:
  const vector_blocks& blocks_;
  const core::vector_range& range_;
  buffer bounce_;
  std::uint64_t position_;
};

/// Writes the sorted range, with the outsiders in its first and last block. New blocks come from
/// `space`.
class vector_sink final : public sink {
public:
  vector_sink(vector_blocks& blocks, vector_source& original, scratch_space& space,
              std::size_t ring_bytes);

  void begin(const outlook& ahead) override;
  void commit(parcel& records) override { records.position = ring_.claim(records.bytes.size()); }
  void fill(const parcel& records) override { ring_.fill(records.position, records.bytes); }
  /// Waits for the writes.
  void finish();

private:
  void copy_outsiders(std::uint64_t position, std::size_t num_bytes);
  void start_write(request_group& group, std::uint64_t offset, std::span<char> chunk);
  [[nodiscard]] block_place place_of(std::size_t block);

  vector_blocks& blocks_;
  const core::vector_range& range_;
  vector_source& original_;
  scratch_space& space_;
  write_ring ring_;
};

} // namespace squaresort::detail
