#pragma once

#include <squaresort/detail/record_order.hpp>
#include <squaresort/options.hpp>
#include <squaresort/report.hpp>

#include <memory>

namespace squaresort::detail {

/// `squaresort::sorter` without its type: takes buffers of records, and gives pieces of the result.
/// After any exception it refuses all but destruction.
class record_sorter {
public:
  /// `settings` must outlive it. Under an `opaque_order` it makes guesses of its own, if they
  /// allow.
  record_sorter(std::shared_ptr<const record_order> order, const options& settings);
  ~record_sorter();

  /// Takes the records in the buffer that the last call gave, and gives an empty one.
  std::span<char> exchange(std::size_t used_bytes);
  /// Takes the last records. No more may follow.
  void finish(std::size_t used_bytes);
  /// Goes to the start of the result. `memory_bytes`, unless 0, lowers the budget for buckets.
  void rewind(std::size_t memory_bytes);
  /// The next records, valid until the next call; empty at the end.
  std::string_view next();

  [[nodiscard]] report summary() const;

private:
  struct state;
  std::unique_ptr<state> state_;
};

} // namespace squaresort::detail
