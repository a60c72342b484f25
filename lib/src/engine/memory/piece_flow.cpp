#include "engine/memory/piece_flow.hpp"

#include <algorithm>
#include <utility>

namespace squaresort::detail {

class piece_flow::turn {
public:
  explicit turn(piece_flow& flow) : flow_(flow), lock_(flow.mutex_) { start_timing(); }
  turn(const turn&) = delete;
  turn& operator=(const turn&) = delete;

  /// A thread that has found work wakes one more, which does likewise.
  template <class Step> void unlocked(Step step) {
    timed_.reset();
    lock_.unlock();
    flow_.more_work_.notify_one();
    step();
    lock_.lock();
    start_timing();
  }

  void wait() {
    timed_.reset();
    flow_.more_work_.wait(lock_);
    start_timing();
  }

private:
  void start_timing() { timed_.emplace(flow_.meter_, &serial_meter::scheduling); }

  piece_flow& flow_;
  std::unique_lock<std::mutex> lock_;
  std::optional<metered> timed_;
};

piece_flow::piece_flow(std::vector<feed> feeds, std::span<piece> slots, sorter sort,
                       std::size_t most_pieces, serial_meter* meter)
    : feeds_(std::move(feeds)), sort_(std::move(sort)), pieces_left_(most_pieces),
      reach_(divide_up(slots.size(), feeds_.size())), meter_(meter) {
  for (piece& slot : slots) free_slots_.push_back(&slot);
}

void piece_flow::work(unsigned worker, std::span<char> workspace) {
  try {
    for (turn own(*this); !failed_;) {
      if (try_commit(own, workspace)) continue;
      feed* const next = next_feed();
      if (next == nullptr && uncommitted_.empty()) break;
      const auto cut = [&](feed& each) { return try_cut(own, each); };
      if (next == nullptr || !(try_sort(own, *next, worker, workspace) || cut(*next) ||
                               std::ranges::any_of(feeds_, cut)))
        own.wait();
    }
  } catch (...) {
    const std::lock_guard lock(mutex_);
    if (std::exchange(failed_, true)) return; // It may only follow from the first failure.
    for (const feed& each : feeds_) each.consumer->abandon();
    more_work_.notify_all();
    throw;
  }
  more_work_.notify_all();
}

piece_flow::feed* piece_flow::next_feed() {
  feed* next = nullptr;
  for (feed& each : feeds_) {
    if (each.cutter->empty() || each.consumer->is_full()) continue;
    if (next == nullptr || each.taken_bytes < next->taken_bytes) next = &each;
  }
  return pieces_left_ > 0 ? next : nullptr;
}

/// The thread that commits a piece fills it at once, whatever has failed since. So a fill that
/// waits for an earlier one never waits in vain.
bool piece_flow::try_commit(turn& own, std::span<char> workspace) {
  if (committing_ || uncommitted_.empty() || !uncommitted_.front().prepared) return false;
  const in_flight oldest = uncommitted_.front();
  oldest.slot->workspace = workspace;
  committing_ = true;
  own.unlocked([&] {
    const metered timed(meter_, &serial_meter::committing);
    oldest.consumer->commit(*oldest.slot);
  });
  committing_ = false;
  uncommitted_.pop_front();
  own.unlocked([&] { oldest.consumer->fill(*oldest.slot); });
  free_slots_.push_back(oldest.slot);
  return true;
}

bool piece_flow::try_sort(turn& own, feed& from, unsigned worker, std::span<char> workspace) {
  if (free_slots_.empty() || !from.cutter->has_piece()) return false;
  const piece_cutter::stretch next = from.cutter->take_piece();
  from.taken_bytes += next.num_bytes;
  --pieces_left_;
  in_flight& taken = uncommitted_.emplace_back(in_flight{free_slots_.front(), from.consumer});
  free_slots_.pop_front();
  taken.slot->workspace = workspace;
  own.unlocked([&] {
    sort_(next, *taken.slot, worker);
    taken.consumer->prepare(*taken.slot);
  });
  taken.prepared = true;
  return true;
}

bool piece_flow::try_cut(turn& own, feed& from) {
  const std::optional<piece_cutter::place> claimed = from.cutter->claim(reach_);
  if (!claimed) return false;
  std::array<piece_cutter::stretch, 2> halves;
  own.unlocked([&] { halves = from.cutter->halve(*claimed); });
  from.cutter->replace(*claimed, std::move(halves));
  return true;
}

} // namespace squaresort::detail
