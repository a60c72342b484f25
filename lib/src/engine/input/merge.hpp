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
///
/// If too many inputs are at long lines at once, the budget cannot hold them. Then the records no
/// longer come as one run, but what is left of each input is a run of its own.
class input_merger {
public:
  input_merger(sort_context& context, const sort_plan& plan, piece_sorter& workers,
               std::span<track> inputs);
  /// All reads end at once, since one that waits for a pipe may hold up those behind it.
  ~input_merger() { readers_.halt.request_stop(); }

  /// Waits for the next records of this run, and verifies their order. Throws `usage_error`.
  bool has_more();
  /// After that: up to `most_bytes` of them, which are valid until it is called again.
  slice_list next(std::uint64_t most_bytes = UINT64_MAX);
  /// Hands the next records to `consumer`, up to `most_bytes` or the sort's limit, at which it
  /// skips the run. The tracks and the sort's figures then count just what has been taken.
  void stream(piece_consumer& consumer, std::uint64_t most_bytes);
  /// Reads the rest of this run only to verify its order. Once a limit is reached, a record that is
  /// out of order there may still belong in the result. A pipe is closed instead, since it may
  /// never end.
  void skip_run();
  /// After the end of a run: goes to the next, if there is one.
  bool next_run();
  /// Adds the records that have been taken to the sort's figures.
  void count_taken_records();

private:
  struct input {
    void close() {
      loads.reset();
      std::string().swap(last_record);
    }

    std::unique_ptr<sorted_input> loads;
    bool is_pipe = false;
    // What has been verified of it.
    std::uint64_t num_records = 0;
    std::string last_record{};
  };
  struct order_check;

  void verify(std::span<order_check> checks);
  [[nodiscard]] std::string_view first_record(std::size_t index) const;
  [[nodiscard]] std::uint64_t taken_records(const input& of) const;
  [[nodiscard]] auto starts_later() const;
  /// The input whose last record so far is the next pivot, if any goes on. It first calls up the
  /// waiting ones that have records before that.
  std::optional<std::size_t> choose_pivot();

  sort_context& context_;
  piece_sorter& workers_;
  merge_readers readers_;
  std::vector<input> inputs_;
  // A bucket costs only as much as the inputs that have a share in it.
  std::vector<std::size_t> active_;  ///< In order.
  std::vector<std::size_t> waiting_; ///< A heap by their first records.
  bool lacks_memory_ = false;
  std::size_t next_alone_ = 0;
  bool run_has_ended_;
  std::uint64_t counted_records_ = 0;
};

} // namespace squaresort::detail
