#pragma once

#include "records/record_order.hpp"
#include "support/buffer.hpp"
#include "support/thread_pool.hpp"

#include <vector>

namespace squaresort::detail {

/// Gathers terminated records in their input order, but lets each one that it can recognise by a
/// hash join an earlier one of its group. So a column can stand for far more input than fits in
/// memory. What it lets through is left to `group_reducer`.
class group_table {
public:
  group_table(const record_order& order, thread_pool& pool, std::size_t memory_bytes);

  /// Returns how many they are, and may change them. Unless they are the first, they must fit
  /// `room_bytes`.
  std::uint64_t add(std::span<char> records);

  [[nodiscard]] std::size_t room_bytes() const { return kept_.size() - kept_bytes_; }
  [[nodiscard]] std::span<char> records() const { return kept_.span().first(kept_bytes_); }

private:
  struct arrival {
    std::span<char> record;
    std::string_view group;
    std::uint64_t hash;
    bool stays;
    std::uint64_t* slot; ///< If one names it.
  };
  /// Some of a round's records, for one thread at a time.
  struct chunk {
    std::span<char> records;
    std::span<arrival> arrivals{};
    std::size_t kept_at = 0;
  };
  /// The slots of the hashes that one thread looks after.
  struct alignas(64) share {
    std::span<std::uint64_t> slots;
    std::size_t num_free;

    [[nodiscard]] std::uint64_t* home_of(std::uint64_t hash) const;
    /// From `slot` on, the first that is empty or has the tag of this hash.
    [[nodiscard]] std::uint64_t* find(std::uint64_t* slot, std::uint64_t hash) const;
  };

  /// Takes a round off the front of `records`, and notes and hashes its arrivals.
  std::vector<chunk> begin_round(std::span<char>& records);
  void look_up(share& own, std::span<arrival* const> batch);
  void join(share& own, arrival& next);
  void keep(std::span<chunk> round);
  /// From the start of the record that a slot names, to the end of its buffer.
  [[nodiscard]] std::span<char> named_by(std::uint64_t slot) const;

  const record_order& order_;
  thread_pool& pool_;
  buffer slots_;
  buffer arrival_memory_;
  buffer kept_;
  std::size_t kept_bytes_ = 0;
  std::vector<share> shares_;
  std::span<arrival> arrivals_; ///< Of this round.
};

} // namespace squaresort::detail
