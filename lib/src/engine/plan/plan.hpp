#pragma once

#include "support/bytes.hpp"
#include "support/system/machine.hpp"

#include <squaresort/options.hpp>

#include <optional>

namespace squaresort::detail {

inline constexpr std::size_t min_engine_memory = mib;

/// The most lists of slices that a `piece_cutter` holds when it is claimed from with this `reach`.
constexpr std::size_t most_stretches(std::size_t reach) {
  constexpr std::size_t most_halvings = 24;
  return most_halvings + 4 * (reach - 1);
}

/// What the planner needs to know. It never looks at data.
struct plan_request {
  std::optional<std::uint64_t> input_bytes;
  std::size_t record_bytes = 0; ///< 0 for lines.
  std::size_t max_record_bytes = 0;
  std::size_t memory_bytes = 0;
  unsigned threads = 1;
  std::size_t num_disks = 1;
  bool spinning = false;
  std::size_t block_bytes = 0; ///< 0 to have it chosen.
  /// Input that fits, and else the last column, may stay in memory. Ranks need theirs as columns.
  bool keep_input = true;
  bool keep_last_column = true;
  /// A checkpoint names the columns, so each is on disk, and stays whole until it is replaced.
  bool resumable = false;

  std::size_t input_lanes = 1; ///< How many devices could be read at once.
  /// Equal records must stay in input order, so each lane makes columns of its own.
  bool keep_lanes_apart = false;
  std::size_t num_parts = 1;
  bool parts_are_exact = true; ///< Ranks cut theirs before they drop any record.
  std::size_t output_devices = 1;
  bool unique = false;
  bool counts = false;             ///< Records that are dropped add to one that is kept.
  bool output_states_size = false; ///< Or else needs to know it before its first record.
  bool size_is_guessed = false;    ///< `input_bytes` may be far off.

  std::optional<std::uint64_t> limit{};
  /// For a merge: how many inputs there are, and how many of them may be open at once.
  std::size_t sorted_inputs = 0;
  std::size_t most_open_inputs = SIZE_MAX;
  unsigned merge_readers = 1; ///< Threads that read them.
  /// Frames that an earlier process has made must fit the workspaces, which may take fewer threads.
  std::size_t inherited_frame_bytes = 0;
  std::size_t most_frame_bytes = SIZE_MAX;

  /// To be divided evenly, or to have its size stated, the result must be measured first.
  [[nodiscard]] bool needs_size() const { return num_parts > 1 || output_states_size; }
  /// The size of a unique or limited result shows only once it is a single column.
  [[nodiscard]] bool ends_in_one_column() const {
    return (unique || limit) && needs_size() && parts_are_exact;
  }
};

/// How a sort divides its memory and its data.
struct sort_plan {
  plan_request request;

  // These five add up to the budget.
  std::size_t data_bytes = 0; ///< Two columns or buckets: one is sorted while the next is read.
  std::size_t workspace_bytes = 0; ///< The threads' pieces.
  std::size_t io_bytes = 0;        ///< Write rings.
  std::size_t table_bytes = 0;     ///< Maps of columns, cuts and queued requests.
  std::size_t carry_bytes = 0;     ///< Single records that are held between buffers.

  unsigned threads = 1;
  std::size_t piece_bytes = 0; ///< What one thread sorts at a time.
  std::size_t ring_bytes = 0;
  std::size_t block_bytes = 0;
  std::size_t frame_bytes = 0; ///< The stride at which columns are sampled.
  std::size_t min_slice_bytes = 0;
  std::size_t fan_in = 2; ///< The most columns in one skew transpose.
  std::size_t lanes = 1;  ///< How many devices are read at once.

  /// The size of a load. Each lane has a spare page at both ends, to lie in step with its file.
  [[nodiscard]] std::size_t column_bytes() const {
    return round_down(data_bytes / 2, page_bytes) - 2 * page_bytes * lanes;
  }
  [[nodiscard]] std::size_t columns_per_load() const {
    return request.keep_lanes_apart ? lanes : 1;
  }
  /// How many neighbours a full tier can be counted on to have.
  [[nodiscard]] std::size_t group_size() const {
    return std::min(fan_in, 2 * fan_in / columns_per_load());
  }
  [[nodiscard]] std::size_t in_memory_bytes() const { return 2 * column_bytes(); }
  [[nodiscard]] bool fits_in_memory(std::uint64_t num_bytes) const {
    return request.keep_input && !request.ends_in_one_column() && num_bytes <= in_memory_bytes();
  }
  /// Whether to keep only the least records in memory as the input goes by. A large share of an
  /// input that fits is better sorted as a whole, and a checkpoint needs columns to save.
  [[nodiscard]] bool selects() const {
    if (!request.limit || request.resumable || request.counts) return false;
    return !request.input_bytes || !fits_in_memory(*request.input_bytes) ||
           *request.limit < *request.input_bytes / page_bytes;
  }
  /// A selection has two loads, and two buffers that hold this much and another load.
  [[nodiscard]] std::size_t most_selected_bytes() const { return 6 * selection_load_bytes(); }
  [[nodiscard]] std::size_t selection_load_bytes() const { return data_bytes / 16; }
  /// Enough for two manifests of a checkpoint, which hold the maps of columns as text, and in a
  /// unique sort the last record.
  [[nodiscard]] std::uint64_t manifest_room() const {
    return 3 * table_bytes + (request.unique ? carry_bytes : 0) + 256 * kib;
  }
  /// Pieces in flight. Two more than threads, so that a slow piece holds no thread up.
  [[nodiscard]] std::size_t num_slots() const { return threads == 1 ? 1 : threads + 2; }
};

/// The request of a rank that has `whole.input_bytes` as its share.
plan_request for_one_of(unsigned num_ranks, plan_request whole);

/// Throws `usage_error` if the request cannot be served.
sort_plan make_plan(const plan_request& request);

/// What one column, or several together, take of memory in a skew transpose.
struct column_weight {
  std::size_t count = 0;
  std::uint64_t frame_bytes = 0;  ///< The sum of their largest frames, without the samples.
  std::uint64_t sample_bytes = 0; ///< The sum of their largest samples.
  std::size_t max_sample_bytes = 0;
  std::uint64_t index_bytes = 0;
  std::uint64_t raw_bytes = 0;

  column_weight& operator+=(const column_weight& other);
};

column_weight sum_of(std::span<const column_weight> columns);

/// How a skew transpose divides its memory.
struct transpose_plan {
  /// A slice is read in batches, so that threads share even a single one.
  static constexpr std::size_t batches_per_bucket = 16;
  /// What a batch wastes: a page to align its read, one at each end of it, and the alignment of
  /// its records.
  static constexpr std::size_t batch_slack_bytes = 3 * page_bytes + 256;

  std::size_t index_buffer_bytes; ///< For each column.
  std::size_t buffer_bytes;       ///< For each of two buckets.
  std::size_t bucket_bytes;       ///< The new frames in one bucket.
  std::size_t sample_bytes;       ///< Their samples.
  std::size_t batch_bytes;
  bool fits; ///< If not, the sizes are the least that work, and exceed the memory.
};

transpose_plan plan_transpose(std::size_t memory_bytes, const column_weight& columns);

/// How many parts to write at once. More keep more devices busy, but they share `memory_bytes`,
/// which makes each slice shorter.
std::size_t parts_at_once(const sort_plan& plan, const column_weight& columns,
                          std::size_t memory_bytes);

/// Whether the last of `columns`, of `last_bytes`, is better kept in memory than written.
bool keeps_last_column(const sort_plan& plan, const column_weight& columns,
                       std::uint64_t last_bytes);

} // namespace squaresort::detail
