#pragma once

#include "io/queue/write_ring.hpp"
#include "io/scratch/scratch_space.hpp"
#include "support/bytes.hpp"

namespace squaresort::detail {

/// Each page of scratch ends in a checksum of its payload, its stream and its place there.
inline constexpr std::size_t page_payload_bytes = page_bytes - sizeof(std::uint64_t);

/// What `payload_bytes` take in scratch, without the rest of their last page.
constexpr std::uint64_t with_checksums(std::uint64_t payload_bytes) {
  return payload_bytes + divide_up(payload_bytes, page_payload_bytes / sizeof(std::uint64_t));
}

/// A stream is laid out in about this many rows, whatever its size.
inline constexpr std::uint64_t rows_per_stream = 16;

/// What becomes of scratch once it has been read.
enum class consumed_scratch : std::uint8_t {
  keep,
  release,        ///< It goes back to the block manager.
  discard,        ///< And to the file system, soon.
  discard_lazily, ///< The same in large steps, since each stalls the disk's reads.
};

/// Where a stream lies. This is what a checkpoint stores.
struct stream_map {
  std::uint64_t id = 0;
  std::uint64_t size = 0; ///< Of the payload.
  std::vector<stripe_row> rows;
};

/// What is written of a stream that goes on. Its last page will be written again, so that page's
/// payload is kept apart.
struct stream_front {
  stream_map map; ///< Of the whole pages. Its rows reach further.
  std::string tail;
};

/// Bytes that were written once to scratch, striped and checksummed. Owns their space.
class scratch_stream {
public:
  scratch_stream() = default;
  scratch_stream(std::shared_ptr<scratch_space> space, stream_map map);
  scratch_stream(scratch_stream&&) noexcept = default;
  scratch_stream& operator=(scratch_stream&& other) noexcept;
  ~scratch_stream() { release(stored_end_, false); }

  /// Takes over a stream that an earlier process wrote.
  static scratch_stream adopt(const std::shared_ptr<scratch_space>& space, stream_map map);

  /// The memory that a read of the payload from `begin` to `end` takes.
  static std::size_t read_bytes(std::uint64_t begin, std::uint64_t end);

  /// Starts that read into the page-aligned `memory`. Thread-safe.
  void start_read(request_group& group, std::uint64_t begin, std::uint64_t end, char* memory) const;
  /// Once the group is done: verifies the pages and leaves the payload at the start of `memory`.
  std::string_view finish_read(std::uint64_t begin, std::uint64_t end, char* memory) const;

  /// Starts to read all of it into memory, which serves later reads once `group` is done. Returns
  /// how much that takes.
  std::size_t keep_in_memory(request_group& group);

  /// Frees space that only holds payload before `position`, if enough has gathered. It is
  /// one of `num_streams` that are being read.
  void release_before(std::uint64_t position, consumed_scratch how,
                      std::size_t num_streams) noexcept;
  /// Frees everything, and returns it to the file system.
  void discard() noexcept { release(stored_end_, true); }

  [[nodiscard]] std::uint64_t size() const { return map_.size; }
  [[nodiscard]] const stream_map& map() const { return map_; }

private:
  friend class scratch_writer;
  void release(std::uint64_t stored_position, bool discard) noexcept;
  /// Calls `visit(disk, offset on it, offset in the range, length)` for each contiguous part.
  template <class Visit>
  void for_each_part(std::uint64_t begin, std::uint64_t end, Visit visit) const;

  std::shared_ptr<scratch_space> space_;
  stream_map map_;
  std::uint64_t released_end_ = 0;
  std::uint64_t stored_end_ = 0;
  buffer copy_;
};

/// How a stream is written.
struct stream_settings {
  std::uint64_t expected_bytes; ///< A guess; it keeps the number of rows small.
  std::size_t block_bytes;
  std::size_t ring_bytes;
};

/// Writes one stream from start to end. For one thread at a time, but for `fill`.
class scratch_writer {
public:
  scratch_writer(std::shared_ptr<scratch_space> space, const stream_settings& settings,
                 buffer recycled = {});

  /// See `write_ring`.
  std::uint64_t claim(std::size_t num_bytes);
  void fill(std::uint64_t position, std::string_view data) { ring_.fill(position, data); }
  void append(std::string_view data) { fill(claim(data.size()), data); }
  [[nodiscard]] std::uint64_t size() const { return stream_.size(); }
  /// Waits until all so far is written. More may follow.
  stream_front flush();
  /// Before anything else: goes on from where an earlier process flushed.
  void resume(const stream_front& front);
  /// Starts to write the rest. Only `finish` may follow.
  void seal();
  /// Waits until everything is written.
  scratch_stream finish();
  /// After that: gives up its ring's memory.
  buffer recycle() { return ring_.recycle(); }

private:
  void go_on_from(const stream_front& front);
  void add_checksums(std::uint64_t offset, std::span<char> pages) const;
  [[nodiscard]] std::uint64_t next_row_bytes(std::uint64_t end) const;
  void start_write(request_group& group, std::uint64_t offset, std::span<char> chunk);

  stream_settings settings_;
  scratch_stream stream_;
  write_ring ring_;
};

} // namespace squaresort::detail
