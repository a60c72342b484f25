#pragma once

#include <atomic>

namespace squaresort::detail {

/// One of several ways to write something, to which all of a job's rows must keep. The first row
/// that shows a way chooses it. Thread-safe.
class sole_choice {
public:
  /// False if another way has been chosen.
  bool use(char way) {
    char used = this->used();
    return used == way || used_.compare_exchange_strong(used = 0, way) || used == way;
  }
  /// 0 while there is none.
  [[nodiscard]] char used() const { return used_.load(std::memory_order_relaxed); }

  // For `file_format::learnt` and `learn`.
  [[nodiscard]] char learnt() const { return used() != 0 ? used() : '?'; }
  bool learn(char others) { return others == '?' || use(others); }

private:
  std::atomic<char> used_ = 0;
};

} // namespace squaresort::detail
