#include "engine/square/disk_transpose.hpp"

#include "engine/square/bucket_bounds.hpp"
#include "support/invariant.hpp"

namespace squaresort::detail {
namespace {

class disk_transpose {
public:
  disk_transpose(sort_context& context, const square_plan& square, thread_pool& pool,
                 const matrix& input)
      : context_(context), order_(context.order), pool_(pool), input_(input),
        strip_buckets_(square.strip_buckets), bounds_(context, square, input),
        cursors_(input.column_starts), read_memory_(square.inner.column_bytes()),
        tile_memory_(square.inner.column_bytes()),
        writer_(context.space,
                {input.records.size(), square.inner.block_bytes, square.inner.ring_bytes}) {
    result_.bucket_bytes.resize(bounds_.num_buckets());
  }

  transposed_matrix run() {
    transpose({0, cursors_.size() - 1}, {0, result_.bucket_bytes.size()});
    write_last_tile();
    result_.records = writer_.finish();
    return std::move(result_);
  }

private:
  void transpose(interval columns, interval buckets) {
    while (columns.size() > 0 && buckets.size() > 0) {
      const std::vector<std::uint64_t> ends = fitting_ends(columns, buckets);
      if (ends.size() < columns.size() && columns.size() > 1 && buckets.size() > strip_buckets_) {
        for (const interval bucket_half : buckets.halves()) {
          for (const interval column_half : columns.halves()) transpose(column_half, bucket_half);
        }
        return;
      }
      if (ends.empty()) move_long_slice(columns.first, buckets);
      else move_tile(columns.first, ends, buckets);
      columns.first += std::max<std::size_t>(ends.size(), 1);
    }
  }

  [[nodiscard]] std::uint64_t end_of(std::size_t column, interval buckets) const {
    return std::max(bounds_.reach(column, buckets.last - 1), cursors_[column]);
  }

  /// How far to read each of the first columns, for as many as fit in memory.
  [[nodiscard]] std::vector<std::uint64_t> fitting_ends(interval columns, interval buckets) const {
    std::vector<std::uint64_t> ends;
    std::uint64_t tile_bytes = 0;
    for (std::size_t column = columns.first; column < columns.last; ++column) {
      const std::uint64_t end = end_of(column, buckets);
      tile_bytes += scratch_stream::read_bytes(cursors_[column], end);
      if (tile_bytes > read_memory_.size()) break;
      ends.push_back(end);
    }
    return ends;
  }

  void write_last_tile() {
    const std::string_view tile(tile_memory_.data(), std::exchange(unwritten_bytes_, 0));
    const std::uint64_t start = writer_.claim(tile.size());
    pool_.for_each(divide_up(tile.size(), mib), [&](std::size_t i, unsigned /*worker*/) {
      writer_.fill(start + i * mib, tile.substr(i * mib, mib));
    });
  }

  /// One column has more for these buckets than memory holds.
  void move_long_slice(std::size_t column, interval buckets) {
    const std::uint64_t end = end_of(column, buckets);
    const std::size_t most_bytes = (read_memory_.size() / page_bytes - 1) * page_payload_bytes;
    while (cursors_[column] < end &&
           move_tile(column, {std::min(end, cursors_[column] + most_bytes)}, buckets) > 0) {
    }
  }

  /// Reads the columns from their cursors to `ends`, and keeps what belongs to `last_bucket` or
  /// before.
  std::vector<located_slice> read_tile(std::size_t first_column,
                                       const std::vector<std::uint64_t>& ends,
                                       std::size_t last_bucket) {
    const std::span<std::uint64_t> cursors = std::span(cursors_).subspan(first_column);
    std::vector<char*> places{read_memory_.data()};
    request_group reads;
    for (std::size_t i = 0; i < ends.size(); ++i) {
      constexpr std::size_t most_queued = 1024;
      if (i % most_queued == 0) reads.wait();
      places.push_back(places[i] + scratch_stream::read_bytes(cursors[i], ends[i]));
      invariant(places.back() <= read_memory_.data() + read_memory_.size(),
                "a tile fits its buffer");
      input_.records.start_read(reads, cursors[i], ends[i], places[i]);
    }
    write_last_tile();
    reads.wait();
    std::vector<located_slice> slices(ends.size());
    pool_.for_each(ends.size(), [&](std::size_t i, unsigned /*worker*/) {
      const std::string_view bytes = input_.records.finish_read(cursors[i], ends[i], places[i]);
      located_slice whole{bytes.substr(0, order_.traits.layout.whole_bytes(bytes)), cursors[i]};
      slices[i] = whole.take(bounds_.cut(whole, last_bucket));
      cursors[i] = whole.position;
    });
    return slices;
  }

  /// Returns the bytes that were moved.
  std::size_t move_tile(std::size_t first_column, const std::vector<std::uint64_t>& ends,
                        interval buckets) {
    std::vector<located_slice> slices = read_tile(first_column, ends, buckets.last - 1);

    // Each thread takes a band of buckets.
    struct band {
      interval buckets;
      std::size_t start;
      std::vector<located_slice> slices;
    };
    std::vector<band> bands(std::min<std::size_t>({pool_.size(), buckets.size(), 8}));
    std::size_t size = 0;
    for (std::size_t i = 0; i < bands.size(); ++i) {
      bands[i] = {{buckets.first + buckets.size() * i / bands.size(),
                   buckets.first + buckets.size() * (i + 1) / bands.size()},
                  size,
                  {}};
      for (located_slice& slice : slices) {
        const std::size_t length = i + 1 == bands.size()
                                       ? slice.records.size()
                                       : bounds_.cut(slice, bands[i].buckets.last - 1);
        if (length > 0) bands[i].slices.push_back(slice.take(length));
        size += length;
      }
    }
    if (size == 0) return 0;
    invariant(size <= tile_memory_.size(), "a transposed tile fits its buffer");

    transposed_matrix::tile tile{buckets.first,
                                 std::vector<std::uint64_t>(buckets.size() + 1, writer_.size())};
    pool_.for_each(bands.size(), [&](std::size_t i, unsigned /*worker*/) {
      std::size_t at = bands[i].start;
      for (std::size_t bucket = bands[i].buckets.first; bucket < bands[i].buckets.last; ++bucket) {
        const std::size_t moved = move_bucket(
            bands[i].slices, bucket, bucket + 1 == bands[i].buckets.last, tile_memory_.data() + at);
        at += moved;
        result_.bucket_bytes[bucket] += moved;
        tile.edges[bucket + 1 - buckets.first] += at;
      }
    });
    unwritten_bytes_ = size;
    result_.tiles.push_back(std::move(tile));
    context_.advance(size);
    return size;
  }

  /// The last bucket of a band takes whatever is left.
  std::size_t move_bucket(std::vector<located_slice>& slices, std::size_t bucket, bool take_all,
                          char* const out) const {
    if (!take_all) return static_cast<std::size_t>(bounds_.move_within(slices, bucket, out) - out);
    std::size_t moved = 0;
    for (const located_slice& slice : slices) moved += slice.records.copy(out + moved, SIZE_MAX);
    return moved;
  }

  sort_context& context_;
  const record_order& order_;
  thread_pool& pool_;
  const matrix& input_;
  std::size_t strip_buckets_;
  bucket_bounds bounds_;
  std::vector<std::uint64_t> cursors_;
  buffer read_memory_;
  buffer tile_memory_;
  std::size_t unwritten_bytes_ =
      0; ///< Of the last tile, which waits there for the next one's reads.
  transposed_matrix result_;
  scratch_writer writer_;
};

} // namespace

std::vector<byte_range> transposed_matrix::ranges(std::size_t first, std::size_t last) const {
  std::vector<byte_range> found;
  for (const tile& each : tiles) {
    const auto edge = [&](std::size_t bucket) {
      return each
          .edges[std::min(bucket - std::min(bucket, each.first_bucket), each.edges.size() - 1)];
    };
    if (edge(first) < edge(last)) found.push_back({edge(first), edge(last)});
  }
  return found;
}

transposed_matrix transpose_on_disk(sort_context& context, const square_plan& square,
                                    thread_pool& pool, const matrix& input) {
  return disk_transpose(context, square, pool, input).run();
}

} // namespace squaresort::detail
