#include "engine/square/bucket_reader.hpp"

namespace squaresort::detail {

bucket_reader::bucket_reader(const transposed_matrix& buckets, const sort_plan& plan,
                             std::size_t first_bucket)
    : buckets_(buckets), load_bytes_(plan.column_bytes()),
      // Bands do not overlap in their keys, so the narrower they are, the less is left to merge.
      band_bytes_(std::max<std::uint64_t>(plan.piece_bytes,
                                          buckets.tiles.size() * square_plan::good_read_bytes)),
      end_bucket_(first_bucket) {
  start(loads_.front());
}

bool bucket_reader::add_band(load& into, char*& at, std::uint64_t most_bytes) {
  const std::vector<std::uint64_t>& sizes = buckets_.bucket_bytes;
  if (end_bucket_ == sizes.size()) return false;
  std::size_t last = end_bucket_;
  std::uint64_t size = sizes[last++];
  while (last < sizes.size() && size + sizes[last] <= most_bytes) size += sizes[last++];

  const std::vector<byte_range> ranges = buckets_.ranges(end_bucket_, last);
  std::uint64_t needed = 0;
  for (const byte_range& each : ranges) needed += scratch_stream::read_bytes(each.begin, each.end);
  if (needed > static_cast<std::size_t>(into.memory.data() + load_bytes_ - at))
    return into.ranges.empty() && last > end_bucket_ + 1 && add_band(into, at, size * 7 / 8);

  for (const byte_range& each : ranges) {
    into.ranges.push_back({each, at});
    buckets_.records.start_read(into.reads, each.begin, each.end, at);
    at += scratch_stream::read_bytes(each.begin, each.end);
  }
  end_bucket_ = last;
  return true;
}

void bucket_reader::start(load& into) {
  if (into.memory.size() == 0) into.memory = buffer(load_bytes_);
  into.ranges.clear();
  const std::uint64_t most_bytes = std::min<std::uint64_t>(band_bytes_, load_bytes_);
  for (char* at = into.memory.data(); add_band(into, at, most_bytes);) {
  }
}

std::optional<std::vector<segment>> bucket_reader::next(thread_pool& pool) {
  load& current = loads_.at(num_taken_ % 2);
  if (current.ranges.empty()) return std::nullopt;
  start(loads_.at(++num_taken_ % 2));
  current.reads.wait();
  std::vector<segment> segments(current.ranges.size());
  pool.for_each(segments.size(), [&](std::size_t i, unsigned /*worker*/) {
    const auto& [range, place] = current.ranges[i];
    segments[i].records = {place,
                           buckets_.records.finish_read(range.begin, range.end, place).size()};
  });
  return segments;
}

} // namespace squaresort::detail
