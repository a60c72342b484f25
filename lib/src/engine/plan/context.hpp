#pragma once

#include "engine/plan/plan.hpp"
#include "io/scratch/scratch_stream.hpp"
#include "records/record_order.hpp"
#include "support/thread_pool.hpp"

#include <squaresort/report.hpp>

#include <chrono>
#include <ctime>

namespace squaresort::detail {

/// What all phases of one sort share. For the calling thread, except where noted.
class sort_context {
public:
  /// `devices` are those of the input and the output, if they are files.
  sort_context(const record_order& records, squaresort::options given, disk_list disks,
               std::shared_ptr<device_set> devices = nullptr);

  /// What this sort would ask of the planner. Throws `usage_error` if the budget is too small.
  [[nodiscard]] plan_request request(std::optional<std::uint64_t> input_bytes) const;

  /// Throws `cancelled` if the user asked for it. Thread-safe.
  void check_stop() const;

  /// Charges the time from now on to `phase`, which is a literal.
  void enter(std::string_view phase);
  /// Counts bytes that a pass has finished, and tells the user.
  void advance(std::uint64_t num_bytes);
  /// Sets the progress from the work that is done and the work that is left.
  void expect(std::uint64_t bytes_left);

  /// How many CPUs the process has kept busy since the sort began. Thread-safe.
  [[nodiscard]] double busy_cpus() const;

  /// The figures so far. Traffic on the disks is included; the caller adds any other.
  report summary();

  const record_order& order;
  const squaresort::options settings;
  const std::shared_ptr<scratch_space> space;
  /// Keep only the first record of each key.
  bool unique = false;
  /// Keep only so many records: of the result, and so of each column too.
  std::optional<std::uint64_t> limit;
  consumed_scratch after_last_pass = consumed_scratch::release;
  /// Columns of up to this much in all are not discarded as they are combined, since small discards
  /// stall a disk for long. Their space is used again instead.
  std::uint64_t reusable_bytes = 0;
  /// The longest line that is accepted.
  std::size_t max_line_bytes;
  /// Statistics. The sort only writes them.
  report figures;

private:
  using clock = std::chrono::steady_clock;

  clock::time_point started_ = clock::now();
  std::clock_t cpu_at_start_ = std::clock();
  clock::time_point phase_started_ = started_;
  progress progress_;
};

/// What a sort with these settings asks of the planner, but for the disks.
plan_request make_request(const options& settings, const record_layout& layout,
                          std::size_t max_line_bytes, std::optional<std::uint64_t> input_bytes);

} // namespace squaresort::detail
