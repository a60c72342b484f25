#pragma once

#include "io/files/input_file.hpp"
#include "support/bytes.hpp"

#include <atomic>

namespace squaresort::detail {

/// What the reader of one input may take, if it has to decode or convert. The defaults are for
/// work without a budget.
struct read_limits {
  std::size_t max_record_bytes = gib;  ///< And of a header.
  std::size_t batch_bytes = 4 * mib;   ///< What is read at a time.
  std::size_t block_bytes = 192 * kib; ///< What one thread converts at a time, within its cache.
  unsigned threads = 1;
  std::size_t max_window_bytes = SIZE_MAX; ///< A decoder's own memory.
  std::size_t budget_per_window = 1;       ///< How many times a window the budget has to be.
  std::size_t library_buffer_bytes = gib;  ///< For all readers together; see `format_traits`.
};

/// The limits of all of a job's readers, and the most that any has asked for.
class read_allowance {
public:
  explicit read_allowance(const read_limits& first) : limits(first) {}

  /// A decoder asks before it allocates. Throws `usage_error` with the budget that would do.
  /// Thread-safe.
  void claim_window(std::uint64_t num_bytes, const input_file& input);
  [[nodiscard]] std::size_t largest_window() const { return largest_window_; }

  read_limits limits; ///< They change only while nothing is being read.

private:
  std::atomic<std::size_t> largest_window_ = 0;
};

} // namespace squaresort::detail
