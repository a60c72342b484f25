#include "host/external_sorter.hpp"
#include "host/heap_chunk.hpp"
#include "host/host_disks.hpp"
#include "host/host_options.hpp"
#include "records/fixed/host_order.hpp"
#include "records/guess/guessing_order.hpp"
#include "support/host_exception.hpp"

namespace squaresort::detail {

/// `squaresort::sorter` without its type. Its records stay on the heap until they outgrow that, and
/// only then does the engine start.
struct core::sorter {
public:
  sorter(host* blocks, const order& records, const settings& given)
      : blocks_(blocks), settings_(given),
        order_(
            import_order(borrow(records), given.guess_keys, given.environment->comparing_threads)),
        heap_limit_(round_down(std::min(least_budget(*order_, settings_) / 8, 4 * mib),
                               records.record_bytes)) {}

  void resume() const noexcept {
    if (blocks_ != nullptr) block_manager(*blocks_).resume();
  }

  /// Runs a step; if it throws, records may be missing, so no later step runs.
  template <class Step> failure* unless_broken(Step step) noexcept {
    resume();
    return for_host([&] {
      if (std::exchange(broken_, true))
        throw usage_error("the sorter failed earlier; clear() it before use");
      step();
      broken_ = false;
    });
  }

  std::span<char> exchange(std::size_t used_bytes) {
    if (engine_) return engine_->exchange(std::exchange(held_bytes_, 0) + used_bytes);
    held_bytes_ += used_bytes;
    const std::size_t record_bytes = order_->traits.layout.fixed_bytes;
    const std::size_t wanted = std::max<std::size_t>(2 * held_bytes_, round_up(256, record_bytes));
    heap_bytes larger;
    std::span<char> room;
    if (held_bytes_ < heap_limit_) {
      larger = heap_bytes(std::min(wanted, heap_limit_));
      room = larger.span();
    } else {
      engine_ =
          std::make_unique<external_sorter>(*order_, settings_, scratch_disks(blocks_, settings_));
      room = engine_->exchange(0);
    }
    std::ranges::copy(held(), room.begin());
    heap_ = std::move(larger);
    return room.subspan(held_bytes_);
  }

  void finish(std::size_t used_bytes) {
    if (engine_) return engine_->finish(std::exchange(held_bytes_, 0) + used_bytes);
    held_bytes_ += used_bytes;
    heap_ = sort_chunk(*order_, held(), settings_);
    sorted_bytes_ = held_bytes_;
  }

  void rewind(std::size_t memory_bytes) {
    // Equal records must come alike after each rewind.
    if (auto* const guessing = dynamic_cast<guessing_order*>(order_.get())) guessing->settle();
    if (engine_) engine_->rewind(memory_bytes);
    else unread_ = view(held());
  }

  std::string_view next() { return engine_ ? engine_->next() : std::exchange(unread_, {}); }

  [[nodiscard]] report summary() const {
    report done = engine_ ? engine_->summary() : heap_summary();
    done.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - started_).count();
    return done;
  }

private:
  [[nodiscard]] std::span<char> held() const { return heap_.span().first(held_bytes_); }

  [[nodiscard]] report heap_summary() const {
    sort_context context(*order_, settings_, scratch_disks(blocks_, settings_));
    context.enter("columns");
    context.figures.input_bytes = sorted_bytes_;
    context.figures.records = sorted_bytes_ / order_->traits.layout.fixed_bytes;
    return context.summary();
  }

  host* const blocks_;
  const imported_options settings_;
  const std::unique_ptr<record_order> order_;
  const std::size_t heap_limit_;
  const std::chrono::steady_clock::time_point started_ = std::chrono::steady_clock::now();
  heap_bytes heap_;
  std::size_t held_bytes_ = 0; ///< On the heap, or at the front of the engine's first buffer.
  std::size_t sorted_bytes_ = 0;
  std::string_view unread_;
  std::unique_ptr<external_sorter> engine_;
  bool broken_ = false;
};

namespace core {

failure* make_sorter(host* blocks, const order& records, const settings& given,
                     sorter*& made) noexcept {
  return for_host([&] { made = std::make_unique<sorter>(blocks, records, given).release(); });
}

void destroy(sorter* made) noexcept {
  made->resume();
  delete made;
}

failure* exchange(sorter& self, std::size_t used_bytes, list<char>& room) noexcept {
  return self.unless_broken([&] {
    const std::span<char> fresh = self.exchange(used_bytes);
    room = {fresh.data(), fresh.size()};
  });
}

failure* finish(sorter& self, std::size_t used_bytes) noexcept {
  return self.unless_broken([&] { self.finish(used_bytes); });
}

failure* rewind(sorter& self, std::size_t memory_bytes) noexcept {
  return self.unless_broken([&] { self.rewind(memory_bytes); });
}

failure* next(sorter& self, list<const char>& records) noexcept {
  return self.unless_broken([&] {
    const std::string_view piece = self.next();
    records = {piece.data(), piece.size()};
  });
}

failure* summary(const sorter& self, receiver<figures> result) noexcept {
  self.resume();
  return for_host([&] { deliver(self.summary(), result); });
}

} // namespace core
} // namespace squaresort::detail
