#pragma once

#include "engine/input/sorted_input.hpp"
#include "engine/memory/pieces.hpp"

namespace squaresort::detail {

/// The most inputs that are merged at once.
std::size_t merge_fan_in(const sort_plan& plan);

/// Whether the inputs can go straight to the output. Otherwise they first become columns.
bool merges_directly(const sort_plan& plan);

/// The second half of SquareSort, with sorted inputs as its columns. They have no index, so each
/// pivot is the least of the last records that have been read of them.
class input_merger {
public:
  input_merger(sort_context& context, const sort_plan& plan, piece_sorter& workers,
               std::span<track> inputs);

  /// Waits for the next records, and verifies their order. Throws `usage_error`.
  bool has_more();
  /// Hands the next records to `consumer`, up to `most_bytes` or the sort's limit. Returns their
  /// size. The tracks and the sort's figures then count just what has been handed over.
  std::uint64_t stream(piece_consumer& consumer, std::uint64_t most_bytes);

private:
  /// What has been verified of one input.
  struct verified_front {
    std::uint64_t num_records = 0;
    std::string last_record;
  };
  struct order_check;

  void verify(std::span<order_check> checks);
  /// For each open load of each input, what lies before the next pivot.
  [[nodiscard]] slice_list next_bucket() const;
  void count_taken_records();

  sort_context& context_;
  piece_sorter& workers_;
  std::deque<sorted_input> inputs_;
  std::vector<verified_front> verified_;
  std::uint64_t counted_records_ = 0;
  bool reached_limit_;
};

} // namespace squaresort::detail
