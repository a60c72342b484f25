#include "engine/plan.hpp"

#include "support/sizes.hpp"

#include <squaresort/error.hpp>

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

namespace squaresort::detail {
namespace {

/// A read wastes a page on average, so from this size on a level moves under 2.1 times the data.
constexpr std::size_t solid_state_slice_bytes = 48 * kib;
/// A spinning disk reads this much in about the time of a seek.
constexpr std::size_t spinning_slice_bytes = 2 * mib;
constexpr std::size_t max_fan_in = 4096;
constexpr std::size_t max_frame_bytes = 256 * kib;
/// A pipe's tables are sized for this much.
constexpr std::uint64_t unknown_input_bytes = std::uint64_t{1} << 50U;

void check(const plan_request& request) {
  if (request.memory_bytes < min_engine_memory / 4)
    throw usage_error("the memory budget is too small");
  if (request.block_bytes % page_bytes != 0 || request.block_bytes > gib) {
    throw usage_error(
        fmt::format("the block size must be a multiple of 4KiB, up to 1GiB, not {} bytes",
                    request.block_bytes));
  }
}

/// Pieces want to fit the cache, but must grow with the data, or cutting them costs too much.
void plan_threads(sort_plan& plan) {
  const std::size_t memory = plan.request.memory_bytes;
  const auto buffers = [&] { return 2 * (plan.threads + plan.num_slots()); };
  plan.threads = std::clamp(plan.request.threads, 1U, max_threads);
  while (plan.threads > 2 && memory / 10 / buffers() < 64 * kib) --plan.threads;
  const auto balanced = static_cast<std::size_t>(std::sqrt(static_cast<double>(memory) * 16 * kib));
  plan.piece_bytes =
      round_down(std::clamp(std::min(memory / 10 / buffers(), balanced), 2 * page_bytes, 32 * mib),
                 page_bytes);
  plan.workspace_bytes = buffers() * plan.piece_bytes;
}

void plan_blocks(sort_plan& plan) {
  const plan_request& request = plan.request;
  const std::size_t best_block = request.spinning ? 8 * mib : 2 * mib;
  const std::size_t useful_ring = std::max(32 * mib, 4 * request.num_disks * best_block);
  // Below 8 MiB the sort waits for writes. But a level costs more, so small budgets, large records
  // and input that may fit keep that memory.
  const std::size_t memory = request.memory_bytes;
  const bool tight = memory < 32 * mib || request.record_bytes > memory / 128 ||
                     request.input_bytes.value_or(memory) < memory;
  const std::size_t least_ring = tight ? 0 : std::min(memory / 8, 8 * mib);
  plan.ring_bytes = round_down(std::clamp(memory / 24, least_ring, useful_ring), page_bytes);
  // A column's frames take one ring; its index and a vector's unaligned blocks share half of one.
  plan.io_bytes = plan.ring_bytes * 3 / 2;
  // The ring has to reach every disk at once.
  const std::size_t spread = std::bit_floor(plan.ring_bytes / 2 / request.num_disks);
  plan.block_bytes =
      request.block_bytes != 0 ? request.block_bytes : std::clamp(spread, page_bytes, best_block);
}

std::size_t tables_for(const sort_plan& plan, std::uint64_t num_columns, std::size_t fan_in) {
  const std::size_t map_bytes = 512 + 40 * (40 + 16 * plan.request.num_disks);
  const std::size_t cut_bytes = sizeof(std::string_view) * (24 + plan.num_slots());
  constexpr std::size_t request_bytes = 128;
  std::uint64_t held_columns = 0;
  for (std::uint64_t left = num_columns; left > 0;
       left = left > 2 * fan_in ? divide_up(left, fan_in) : 0) {
    held_columns += std::min<std::uint64_t>(left, 2 * fan_in);
  }
  const std::size_t chunks = plan.data_bytes / plan.piece_bytes;
  return held_columns * map_bytes +
         std::max<std::uint64_t>(std::min<std::uint64_t>(fan_in, num_columns), chunks) * cut_bytes +
         plan.data_bytes / plan.block_bytes * request_bytes;
}

void plan_columns(sort_plan& plan) {
  const std::size_t column = plan.column_bytes();
  const std::uint64_t num_columns =
      divide_up(plan.request.input_bytes.value_or(unknown_input_bytes), column);
  plan.min_slice_bytes = solid_state_slice_bytes;
  if (plan.request.spinning)
    plan.min_slice_bytes = std::clamp(column / 16, solid_state_slice_bytes, spinning_slice_bytes);

  // A bucket has room for each column's slice, the frame that it carries over, and its index.
  const std::size_t least_frame = plan.min_slice_bytes / 6;
  const std::size_t for_each_column =
      plan.min_slice_bytes + least_frame + plan.request.record_bytes + 5 * page_bytes;
  plan.fan_in = std::clamp<std::size_t>(column / for_each_column, 2, max_fan_in);
  while (plan.fan_in > 2 &&
         tables_for(plan, num_columns, plan.fan_in) > plan.request.memory_bytes / 8) {
    plan.fan_in = plan.fan_in * 7 / 8;
  }
  plan.table_bytes = tables_for(plan, num_columns, plan.fan_in);
  const std::size_t widest = std::clamp<std::uint64_t>(num_columns, 1, plan.fan_in);
  plan.frame_bytes = round_down(
      std::min({std::max(column / widest / 10, least_frame), max_frame_bytes, plan.piece_bytes}),
      page_bytes);
}

} // namespace

sort_plan make_plan(const plan_request& request) {
  check(request);
  sort_plan plan{request};
  plan_threads(plan);
  plan_blocks(plan);
  // The end of a line that a buffer cut, and the last record that --unique kept.
  plan.carry_bytes = 2 * request.max_record_bytes;
  const std::size_t rest =
      request.memory_bytes - plan.workspace_bytes - plan.io_bytes - plan.carry_bytes;
  // The tables depend on the columns, which get what the tables leave.
  for (std::size_t charged = 0;; charged = plan.table_bytes + plan.table_bytes / 16) {
    charged = std::min(charged, rest / 2);
    plan.data_bytes = rest - charged;
    plan_columns(plan);
    if (plan.table_bytes <= charged || charged == rest / 2) {
      plan.table_bytes = charged;
      return plan;
    }
  }
}

column_weight& column_weight::operator+=(const column_weight& other) {
  count += other.count;
  frame_bytes += other.frame_bytes;
  sample_bytes += other.sample_bytes;
  max_sample_bytes = std::max(max_sample_bytes, other.max_sample_bytes);
  index_bytes += other.index_bytes;
  raw_bytes += other.raw_bytes;
  return *this;
}

transpose_plan plan_transpose(std::size_t memory_bytes, const column_weight& columns) {
  transpose_plan plan{};
  const std::size_t count = std::max<std::size_t>(columns.count, 1);
  plan.index_buffer_bytes = round_down(
      std::clamp(std::min(memory_bytes / 24, 2 * columns.index_bytes + count * page_bytes) / count,
                 page_bytes, mib),
      page_bytes);
  // Each column's next sample is in memory, and so are two pivots and two samples beyond the limit.
  const std::uint64_t shared =
      count * plan.index_buffer_bytes + columns.sample_bytes + 4 * columns.max_sample_bytes;
  const std::size_t half = (memory_bytes - std::min<std::uint64_t>(shared, memory_bytes)) / 2;

  // Every column may carry a frame's body over from the last bucket, and one frame may pass the
  // limit.
  const std::size_t parts =
      std::clamp<std::size_t>(half / mib, 1, transpose_plan::parts_per_bucket);
  const std::uint64_t largest_frame =
      columns.max_sample_bytes +
      std::min<std::uint64_t>(columns.frame_bytes, max_frame_bytes) * 257 / 256;
  const std::uint64_t reserved =
      columns.frame_bytes + (count + parts) * transpose_plan::part_slack_bytes + largest_frame;
  plan.fits = half >= reserved + std::max<std::uint64_t>(half / 4, columns.frame_bytes / count);
  const std::size_t usable =
      std::max<std::uint64_t>(half - std::min<std::uint64_t>(reserved, half), half / 4);

  const double sample_share =
      static_cast<double>(columns.index_bytes) / static_cast<double>(columns.raw_bytes + 1);
  plan.sample_bytes = static_cast<std::size_t>(static_cast<double>(usable) *
                                               std::clamp(sample_share + 1.0 / 48, 0.0, 0.5));
  plan.bucket_bytes = usable - plan.sample_bytes;
  plan.part_bytes = plan.bucket_bytes / parts + 1;
  plan.buffer_bytes = reserved + plan.bucket_bytes;
  return plan;
}

bool keeps_last_column(const sort_plan& plan, const column_weight& columns,
                       std::uint64_t last_bytes) {
  if (!plan.request.keep_last_column || columns.count > plan.fan_in) return false;
  // It shrinks the buckets, which only pays while slices stay large.
  const transpose_plan rest = plan_transpose(plan.data_bytes - last_bytes, columns);
  return rest.fits && rest.bucket_bytes / columns.count >= std::max(mib, 4 * plan.min_slice_bytes);
}

column_range cheapest_group(std::span<const std::uint64_t> column_bytes, std::size_t fan_in) {
  // Only the first group is short, since it is the one whose data may be moved again.
  column_range best{0, (column_bytes.size() - 2) % (fan_in - 1) + 2};
  std::uint64_t sum = std::reduce(column_bytes.data(), column_bytes.data() + best.count);
  std::uint64_t least = sum;
  for (std::size_t first = 1; first + best.count <= column_bytes.size(); ++first) {
    sum += column_bytes[first + best.count - 1] - column_bytes[first - 1];
    if (sum <= least) {
      least = sum;
      best.first = first;
    }
  }
  return best;
}

} // namespace squaresort::detail
