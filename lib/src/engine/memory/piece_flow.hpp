#pragma once

#include "engine/memory/piece.hpp"
#include "engine/memory/piece_cutter.hpp"
#include "support/serial_meter.hpp"

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>

namespace squaresort::detail {

/// Shares out among threads the way from sorted slices to their consumers: cutting, sorting,
/// committing and filling. No thread has a role; each takes the most urgent step that is free.
class piece_flow {
public:
  /// Pieces and where they go. Several feeds advance at the same pace.
  struct feed {
    piece_cutter* cutter;
    piece_consumer* consumer;
    std::uint64_t taken_bytes = 0;
  };
  using sorter =
      std::function<void(const piece_cutter::stretch& from, piece& into, unsigned worker)>;

  /// It ends after `most_pieces`. Slots are taken in turn, so that many stay valid if they fit.
  piece_flow(std::vector<feed> feeds, std::span<piece> slots, sorter sort, std::size_t most_pieces,
             serial_meter* meter);

  /// For each thread to call. Returns when all is done, or another thread has failed.
  void work(unsigned worker, std::span<char> workspace);

private:
  struct in_flight {
    piece* slot;
    piece_consumer* consumer;
    bool prepared = false;
  };
  /// Holds the common lock while it lives, but for what it runs by `unlocked`.
  class turn;

  /// The feed that is furthest behind; null if none has more to give.
  feed* next_feed();
  bool try_commit(turn& own, std::span<char> workspace);
  bool try_sort(turn& own, feed& from, unsigned worker, std::span<char> workspace);
  bool try_cut(turn& own, feed& from);

  std::vector<feed> feeds_;
  sorter sort_;
  std::size_t pieces_left_;
  std::size_t reach_; ///< How far ahead a feed is cut.
  serial_meter* meter_;

  std::mutex mutex_;
  std::condition_variable more_work_;
  std::deque<piece*> free_slots_;
  std::deque<in_flight> uncommitted_; ///< In order.
  bool committing_ = false;
  bool failed_ = false;
};

} // namespace squaresort::detail
