#pragma once

#include "io/scratch_space.hpp"
#include "io/stream.hpp"
#include "io/write_ring.hpp"

#include <squaresort/detail/vector_range.hpp>

namespace squaresort::detail {

/// Reads a range of a vector by block requests, past its page cache.
class vector_source final : public source {
public:
  /// `disks` hold every block of the range. Unaligned blocks go through `bounce_bytes` of memory.
  vector_source(const vector_range& range, disk_list disks, std::size_t bounce_bytes);

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return range_.size; }
  std::size_t read(std::span<char> into, const std::stop_token& stop) override;
  [[nodiscard]] std::size_t page_offset() const override;

  /// Reads payload, counted from the start of the range's first block.
  void read_at(std::uint64_t position, std::span<char> into);
  /// Which of the disks holds a block.
  [[nodiscard]] std::uint32_t disk_of(std::size_t block) const;
  [[nodiscard]] const disk_list& disks() const { return disks_; }

private:
  const vector_range& range_;
  disk_list disks_;
  buffer bounce_;
  std::uint64_t position_;
};

/// Writes the sorted range, with the outsiders in its first and last block. For a managed vector it
/// writes new blocks, and the vector is untouched until `hand_over`; a mapped one it overwrites.
class vector_sink final : public sink {
public:
  vector_sink(const vector_range& range, vector_source& original, scratch_space& space,
              std::size_t ring_bytes);

  void begin(const outlook& ahead) override;
  void commit(parcel& records) override { records.position = ring_.claim(records.bytes.size()); }
  void fill(const parcel& records) override { ring_.fill(records.position, records.bytes); }
  /// Waits for the writes.
  void finish();
  /// Gives the vector its new blocks and frees the old. It cannot fail.
  void hand_over();

private:
  /// Owns new blocks until they are the vector's.
  struct block_list {
    const disk_list& disks;
    std::size_t block_bytes;
    std::vector<block_place> blocks;
    ~block_list();
  };
  void copy_outsiders(std::uint64_t position, std::size_t num_bytes);
  void start_write(request_group& group, std::uint64_t offset, std::span<char> chunk);
  [[nodiscard]] block_place place_of(std::size_t block);

  const vector_range& range_;
  vector_source& original_;
  scratch_space& space_;
  block_list fresh_;
  write_ring ring_;
};

} // namespace squaresort::detail
