#include "engine/square/square_plan.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

namespace squaresort::detail {

namespace {

/// Wide strips make for long reads of the columns, but spread a bucket over many tiles. Returns
/// the fewest, if under `usual`, at which the map of tiles fits and buckets can be read well.
std::optional<std::uint64_t> wide_strips(const square_plan& square, double num_tiles,
                                         std::uint64_t usual) {
  for (std::uint64_t strips = 1; strips < usual; strips *= 2) {
    // Tiles hold some waste too.
    const auto tiles = static_cast<std::uint64_t>(1.25 * num_tiles) / strips + 1;
    if (tiles * square.num_columns * sizeof(std::uint64_t) <= square.table_bytes &&
        tiles * square_plan::good_read_bytes <= square.inner.column_bytes())
      return strips;
  }
  return std::nullopt;
}

std::uint64_t strips_of_square_tiles(const square_plan& square) {
  const std::uint64_t waste = page_bytes + square.sample_stride_bytes / 2;
  const auto tile_bytes = [&](std::uint64_t side) {
    return square.num_columns / side * (square.column_bytes / side + waste);
  };
  std::uint64_t side = 1;
  while (2 * side <= square.num_columns && tile_bytes(side) > square.inner.column_bytes())
    side *= 2;
  return side;
}

} // namespace

square_plan plan_square(const sort_plan& whole, std::uint64_t input_bytes,
                        std::uint64_t num_records) {
  square_plan square{};
  square.table_bytes = whole.request.memory_bytes / 16;
  plan_request inner = whole.request;
  inner.memory_bytes -= 3 * square.table_bytes + 2 * whole.ring_bytes;
  inner.input_bytes = input_bytes;
  inner.keep_last_column = false;
  square.inner = make_plan(inner);

  const std::uint64_t record_bytes = divide_up(input_bytes, num_records);
  const std::uint64_t sample_bytes = record_bytes + 16;
  // A bucket is in one tile for each group of columns, and groups are about the root of the tiles.
  const double num_tiles =
      static_cast<double>(input_bytes) / static_cast<double>(square.inner.column_bytes());
  const std::uint64_t groups =
      std::bit_ceil(static_cast<std::uint64_t>(std::ceil(std::sqrt(num_tiles))));
  const std::uint64_t most_columns =
      square.table_bytes / std::max(2 * sample_bytes + 32, 16 * groups);

  auto root = static_cast<std::uint64_t>(std::sqrt(static_cast<double>(num_records)));
  while (root * root < num_records) ++root;
  square.num_columns = std::max<std::uint64_t>(std::min(root, most_columns), 2);
  square.column_bytes = divide_up(num_records, square.num_columns) * record_bytes;
  const std::uint64_t num_samples =
      std::max<std::uint64_t>(square.table_bytes / sample_bytes, 2 * square.num_columns) -
      square.num_columns;
  const std::uint64_t stride = std::max<std::uint64_t>(divide_up(input_bytes, num_samples), kib);
  const std::optional<std::uint64_t> wide = wide_strips(square, num_tiles, groups);
  // Each tile reads every column on to its next sample. Beyond a little, that is no longer linear.
  const bool dense = (wide.value_or(groups) - 1) * stride <= square.column_bytes / 2;
  square.sample_stride_bytes = dense ? stride : 0;
  square.num_strips = wide ? *wide : strips_of_square_tiles(square);
  square.strip_buckets = wide ? divide_up(square.num_columns, *wide) : 0;
  return square;
}

} // namespace squaresort::detail
