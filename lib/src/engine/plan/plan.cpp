#include "engine/plan/plan.hpp"

#include "engine/plan/column_cursor.hpp"
#include "engine/plan/tiers.hpp"
#include "io/scratch/scratch_stream.hpp"

#include <squaresort/error.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace squaresort::detail {
namespace {

/// A read wastes a page on average, so from this size on a level moves under 2.1 times the data.
constexpr std::size_t solid_state_slice_bytes = 48 * kib;
/// A spinning disk reads this much in about the time of a seek.
constexpr std::size_t spinning_slice_bytes = 2 * mib;
/// Beyond this, choosing a pivot and cutting pieces cost more than another level.
constexpr std::size_t max_fan_in = 4096;
/// A frame is unpacked while it is still in the cache.
constexpr std::size_t max_frame_bytes = 256 * kib;
/// A pipe's tables are sized for this much.
constexpr std::uint64_t unknown_input_bytes = std::uint64_t{1} << 50U;

void check(const plan_request& request) {
  // The square shape and a mapped vector plan with what their own tables leave of a budget.
  if (request.memory_bytes < min_engine_memory / 4)
    throw usage_error("the memory budget is too small", {{"memory"}});
  if (request.block_bytes % page_bytes != 0 || request.block_bytes > gib) {
    throw usage_error(
        fmt::format("the block size must be a multiple of 4KiB, up to 1GiB, not {} bytes",
                    request.block_bytes),
        {{"block-size"}});
  }
}

/// Pieces want to fit the cache, but must grow with the data, or cutting them costs too much.
void plan_threads(sort_plan& plan) {
  // What the threads take is lost to the columns, so they get a tenth.
  const std::size_t for_threads = plan.request.memory_bytes / 10;
  // With smaller pieces than this, another thread only adds to the cutting.
  constexpr std::size_t useful_piece_bytes = 64 * kib;
  // A piece is cut from memory / piece chunks, so this size gives each slice 16 KiB.
  const auto balanced = static_cast<std::size_t>(
      std::sqrt(static_cast<double>(plan.request.memory_bytes) * 16 * kib));
  constexpr std::size_t max_piece_bytes = 32 * mib;

  // A thread has a workspace of two pieces, and a slot holds a piece and its packed form.
  const auto buffers = [&] { return 2 * (plan.threads + plan.num_slots()); };
  plan.threads = std::clamp(plan.request.threads, 1U, max_threads);
  while (plan.threads > 2 && for_threads / buffers() < useful_piece_bytes) --plan.threads;
  while (plan.threads > 1 &&
         2 * round_down(for_threads / buffers(), page_bytes) < plan.request.inherited_frame_bytes)
    --plan.threads;
  plan.piece_bytes = round_down(
      std::clamp(std::min(for_threads / buffers(), balanced), 2 * page_bytes, max_piece_bytes),
      page_bytes);
  plan.workspace_bytes = buffers() * plan.piece_bytes;
}

void plan_blocks(sort_plan& plan) {
  const plan_request& request = plan.request;
  // Larger requests gain nothing more.
  const std::size_t best_block = request.spinning ? 8 * mib : 2 * mib;
  constexpr std::size_t blocks_in_flight = 4; // For each disk.
  const std::size_t useful_ring =
      std::max(64 * mib,
               blocks_in_flight * std::max(request.num_disks, request.output_devices) * best_block);
  // Below 8 MiB the sort waits for writes. But a level costs more, so small budgets, large records
  // and input that may fit keep that memory.
  const std::size_t memory = request.memory_bytes;
  const bool large_records = request.record_bytes > memory / 128;
  const bool tight =
      memory < 32 * mib || large_records || request.input_bytes.value_or(memory) < memory;
  std::size_t least_ring = tight ? 0 : std::min(memory / 8, 8 * mib);
  // Where not even all of a small budget could save the second level, the writes get more again.
  if (tight && !large_records && memory >= 8 * mib &&
      request.input_bytes.value_or(0) / (memory / 2) > memory / 2 / solid_state_slice_bytes)
    least_ring = memory / 12;
  // All rings take a sixteenth, or more where they must hold long stripes for many disks.
  const bool long_stripes = request.spinning && request.num_disks > 2 && !tight;
  const std::size_t usual_ring = memory / (long_stripes ? 10 : 24);
  plan.ring_bytes = round_down(std::clamp(usual_ring, least_ring, useful_ring), page_bytes);
  // A column's frames take one ring; its index and a vector's unaligned blocks share half of one.
  plan.io_bytes = plan.ring_bytes * 3 / 2;
  // Half of the ring has to reach every disk at once, while the other half is filled. Where each
  // stripe costs a seek, longer ones gain more than that margin.
  const std::size_t spread =
      std::bit_floor(plan.ring_bytes / (long_stripes ? 1 : 2) / request.num_disks);
  plan.block_bytes =
      request.block_bytes != 0 ? request.block_bytes : std::clamp(spread, page_bytes, best_block);
}

std::size_t tables_for(const sort_plan& plan, std::uint64_t num_columns) {
  const std::size_t fan_in = plan.fan_in;
  // A column is two streams, each of which may run a quarter over the rows that it aims at.
  constexpr std::size_t column_rows = 2 * rows_per_stream * 5 / 4;
  constexpr std::size_t column_object_bytes = 512;
  const std::size_t map_bytes =
      column_object_bytes +
      column_rows * (sizeof(stripe_row) + sizeof(stripe_row::extent) * plan.request.num_disks);
  // A list of slices is held for each piece in flight, and for each stretch that awaits cutting.
  const std::size_t cut_bytes =
      sizeof(std::string_view) * (most_stretches(plan.num_slots()) + plan.num_slots());
  // Each section has a cursor in each column, and a checkpoint has a copy.
  const std::size_t cursor_bytes =
      2 * sizeof(column_cursor) * (plan.request.output_devices > 1 ? plan.request.num_parts : 1);
  constexpr std::size_t queued_request_bytes = 128;

  std::uint64_t held_columns = 0;
  for (std::uint64_t left = num_columns; left > 0;
       left = groups_passed_on(left, fan_in, plan.group_size()))
    held_columns += std::min<std::uint64_t>(left, tier_capacity(fan_in));
  const std::size_t chunks = plan.data_bytes / plan.piece_bytes;
  return held_columns * map_bytes + std::min<std::uint64_t>(fan_in, num_columns) * cursor_bytes +
         std::max<std::uint64_t>(std::min<std::uint64_t>(fan_in, num_columns), chunks) * cut_bytes +
         plan.data_bytes / plan.block_bytes * queued_request_bytes;
}

void plan_columns(sort_plan& plan) {
  // Shorter reads would gain nothing by being made at once.
  constexpr std::size_t least_portion_bytes = 128 * kib;
  plan.lanes = std::clamp<std::size_t>(plan.data_bytes / 2 / least_portion_bytes, 1,
                                       plan.request.input_lanes);
  const std::size_t column = plan.column_bytes();
  const std::uint64_t num_loads =
      divide_up(plan.request.input_bytes.value_or(unknown_input_bytes), column);
  plan.min_slice_bytes = solid_state_slice_bytes;
  if (plan.request.spinning) {
    constexpr std::size_t least_fan_in = 16; // Below it, levels cost more than seeks.
    plan.min_slice_bytes =
        std::clamp(column / least_fan_in, solid_state_slice_bytes, spinning_slice_bytes);
  }
  // A bucket keeps room for a frame of each column, so frames are small beside slices.
  constexpr std::size_t frames_per_slice = 10;
  const std::size_t least_frame = plan.min_slice_bytes / 6; // Smaller ones pack badly.
  // It also has room for each column's slice, next sample, and share of the index and the slack.
  const std::size_t for_each_column =
      plan.min_slice_bytes + least_frame + plan.request.record_bytes + 5 * page_bytes;
  plan.fan_in = std::clamp<std::size_t>(column / for_each_column, 2, max_fan_in);
  const auto count_columns = [&] {
    // Lanes that are kept apart share the tiers, and each needs some neighbours to combine.
    if (plan.request.keep_lanes_apart)
      plan.lanes = std::min(plan.lanes, std::max<std::size_t>(plan.fan_in / 3, 2));
    return num_loads * plan.columns_per_load();
  };
  const std::size_t most_table_bytes = plan.request.memory_bytes / 8;
  const std::uint64_t margin = plan.request.size_is_guessed && plan.request.input_bytes ? 4 : 1;
  while (plan.fan_in > 2 && tables_for(plan, margin * count_columns()) > most_table_bytes)
    plan.fan_in = plan.fan_in * 7 / 8;
  const std::uint64_t num_columns = count_columns();
  plan.table_bytes = tables_for(plan, margin * num_columns);

  const std::size_t widest = std::clamp<std::uint64_t>(num_columns, 1, plan.fan_in);
  // Parts that are written at once share the bucket, so their slices are shorter.
  const std::size_t wanted_frame = std::max(
      std::max(column / widest / frames_per_slice, least_frame) / plan.request.output_devices,
      solid_state_slice_bytes / 6);
  plan.frame_bytes = round_down(
      std::min({wanted_frame, max_frame_bytes, plan.request.most_frame_bytes, plan.piece_bytes}),
      page_bytes);
}

} // namespace

plan_request for_one_of(unsigned num_ranks, plan_request whole) {
  // Parts are cut by the frames' samples, so a small input needs small frames.
  if (whole.num_parts > 1)
    whole.most_frame_bytes =
        std::max(whole.input_bytes.value_or(0) / whole.num_parts / 64, page_bytes);
  // A stretch may be under way for each rank.
  whole.num_parts += num_ranks;
  whole.output_devices = std::max<std::size_t>(whole.output_devices, num_ranks);
  whole.input_lanes = 1;
  whole.keep_input = false;
  whole.keep_last_column = num_ranks == 1;
  whole.parts_are_exact = false;
  return whole;
}

sort_plan make_plan(const plan_request& request) {
  check(request);
  sort_plan plan{request};
  plan_threads(plan);
  plan_blocks(plan);
  // The end of a line that a buffer cut, and the last record that a unique sort kept.
  plan.carry_bytes =
      (request.record_bytes != 0 && !request.unique ? 1 : 2) * request.max_record_bytes;
  const std::size_t rest =
      request.memory_bytes - plan.workspace_bytes - plan.io_bytes - plan.carry_bytes;
  // The tables depend on the columns, which get what the tables leave. Charging a sixteenth too
  // much makes that settle in a few rounds.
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

column_weight sum_of(std::span<const column_weight> columns) {
  column_weight total;
  for (const column_weight& each : columns) total += each;
  return total;
}

namespace {

double sample_share_of(const column_weight& columns) {
  return static_cast<double>(columns.index_bytes) / static_cast<double>(columns.raw_bytes + 1);
}

transpose_plan divide_for_transpose(std::size_t memory_bytes, const column_weight& columns,
                                    std::size_t most_index_bytes) {
  transpose_plan plan{};
  const std::size_t count = std::max<std::size_t>(columns.count, 1);
  // The indexes get no more than would hold them whole, however uneven.
  const std::uint64_t for_indexes =
      std::min(most_index_bytes, 2 * columns.index_bytes + count * page_bytes);
  // A second page lets an index be read ahead.
  const std::size_t least_index =
      memory_bytes / count >= 20 * page_bytes ? 2 * page_bytes : page_bytes;
  plan.index_buffer_bytes =
      round_down(std::clamp(for_indexes / count, least_index, mib), page_bytes);
  // Each column's next sample is in memory, and so are two pivots and two samples beyond the limit.
  const std::uint64_t shared =
      count * plan.index_buffer_bytes + columns.sample_bytes + 4 * columns.max_sample_bytes;
  const std::size_t half = (memory_bytes - std::min<std::uint64_t>(shared, memory_bytes)) / 2;

  // Every column may carry a frame's body over from the last bucket, and one frame may pass the
  // limit.
  const std::size_t batches =
      std::clamp<std::size_t>(half / mib, 1, transpose_plan::batches_per_bucket);
  const std::uint64_t largest_frame =
      columns.max_sample_bytes +
      with_checksums(std::min<std::uint64_t>(columns.frame_bytes, max_frame_bytes));
  const std::uint64_t reserved =
      columns.frame_bytes + (count + batches) * transpose_plan::batch_slack_bytes + largest_frame;
  const std::size_t least_usable = half / 4; // With less, combining columns first is cheaper.
  plan.fits = half >= reserved + std::max<std::uint64_t>(least_usable, columns.frame_bytes / count);
  const std::size_t usable =
      std::max<std::uint64_t>(half - std::min<std::uint64_t>(reserved, half), least_usable);

  // A sample takes more in memory than in the index: about 100 bytes, for a frame of a page or
  // more.
  constexpr double sample_overhead = 1.0 / 48;
  plan.sample_bytes = static_cast<std::size_t>(
      static_cast<double>(usable) * std::min(sample_share_of(columns) + sample_overhead, 0.5));
  plan.bucket_bytes = usable - plan.sample_bytes;
  plan.batch_bytes = plan.bucket_bytes / batches + 1;
  plan.buffer_bytes = reserved + plan.bucket_bytes;
  return plan;
}

} // namespace

transpose_plan plan_transpose(std::size_t memory_bytes, const column_weight& columns) {
  // The indexes get a small share. Long records make them much of the data, which should not be
  // read by the page if there is room.
  const double wanted_share = std::clamp(sample_share_of(columns), 1.0 / 24, 0.2);
  const transpose_plan roomy = divide_for_transpose(
      memory_bytes, columns,
      static_cast<std::size_t>(static_cast<double>(memory_bytes) * wanted_share));
  return roomy.fits ? roomy : divide_for_transpose(memory_bytes, columns, memory_bytes / 24);
}

std::size_t parts_at_once(const sort_plan& plan, const column_weight& columns,
                          std::size_t memory_bytes) {
  const plan_request& request = plan.request;
  // What a disk could have read in the time that it takes to get to a slice.
  const double access_bytes = request.spinning ? spinning_slice_bytes / 2 : 4 * page_bytes;
  constexpr std::size_t least_ring_bytes = 32 * kib;
  // A cut between two parts costs a few frames of each column. Many small parts are better cut in
  // memory, as they come.
  if (3 * (columns.frame_bytes + columns.count * page_bytes) * request.num_parts >
      2 * columns.raw_bytes)
    return 1;
  std::size_t best = 1;
  double best_time = HUGE_VAL; // In units of what one device needs for all the data.
  for (std::size_t count = 1; count <= request.output_devices; ++count) {
    const transpose_plan each = plan_transpose(memory_bytes / count, columns);
    if (count > 1 && (!each.fits || plan.ring_bytes / count < least_ring_bytes)) break;
    const double writing = static_cast<double>(divide_up(request.num_parts, count)) /
                           static_cast<double>(request.num_parts);
    const double reading = (1 + access_bytes * static_cast<double>(columns.count) /
                                    static_cast<double>(each.bucket_bytes)) /
                           static_cast<double>(request.num_disks);
    if (writing + reading < best_time) {
      best_time = writing + reading;
      best = count;
    }
  }
  return best;
}

bool keeps_last_column(const sort_plan& plan, const column_weight& columns,
                       std::uint64_t last_bytes) {
  if (!plan.request.keep_last_column || plan.request.resumable || plan.columns_per_load() > 1 ||
      plan.request.ends_in_one_column() || columns.count > plan.fan_in ||
      last_bytes > plan.column_bytes())
    return false;
  // It shrinks the buckets, which only pays while slices stay large.
  const transpose_plan rest =
      plan_transpose((plan.data_bytes - last_bytes) / plan.request.output_devices, columns);
  return rest.fits && rest.bucket_bytes / columns.count >= std::max(mib, 4 * plan.min_slice_bytes);
}

} // namespace squaresort::detail
