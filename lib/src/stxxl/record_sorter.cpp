#include <squaresort/detail/record_sorter.hpp>

#include "records/guessing_order.hpp"
#include "stxxl/disks.hpp"
#include "stxxl/external_sorter.hpp"
#include "support/invariant.hpp"

namespace squaresort::detail {

/// Memory that is aligned for any record, and untouched until it is used.
class heap_bytes {
public:
  explicit heap_bytes(std::size_t size = 0)
      : data_(size == 0 ? nullptr : static_cast<char*>(::operator new(size, alignment))),
        size_(size) {}

  [[nodiscard]] std::span<char> span() const { return {data_.get(), size_}; }

private:
  static constexpr std::align_val_t alignment{64};
  struct release {
    void operator()(char* memory) const { ::operator delete(memory, alignment); }
  };

  std::unique_ptr<char, release> data_;
  std::size_t size_;
};

namespace {

/// How much a sorter keeps on the heap. Sorting it takes six times as much.
std::size_t most_heap_bytes(const record_order& order, options settings) {
  if (settings.memory == 0)
    settings.memory = std::max(16 * mib, 16 * order.traits.layout.fixed_bytes);
  // Bad options are refused now, and not when the engine starts.
  make_plan(make_request(settings, order.traits.layout, 0, 0));
  return round_down(std::min(settings.memory / 8, 4 * mib), order.traits.layout.fixed_bytes);
}

std::unique_ptr<guessing_order> guessing_for(const std::shared_ptr<const record_order>& order,
                                             const options& settings) {
  auto opaque = std::dynamic_pointer_cast<const opaque_order>(order);
  if (!opaque || !settings.guess_keys) return nullptr;
  return std::make_unique<guessing_order>(std::move(opaque));
}

} // namespace

/// A few records are a single chunk on the heap, so they cost no thread, mapping or disk. The
/// engine starts when they outgrow that.
struct record_sorter::state {
  state(std::shared_ptr<const record_order> records, const options& given)
      : exact(std::move(records)), guessing(guessing_for(exact, given)),
        order(guessing ? *guessing : *exact), settings(given),
        heap_limit(most_heap_bytes(order, given)) {}

  /// Runs a step; if it throws, records may be missing, so no later step runs.
  template <class Step> void guarded(Step step) {
    if (std::exchange(broken, true))
      throw usage_error("the sorter failed earlier; clear() it before use");
    step();
    broken = false;
  }

  [[nodiscard]] std::span<char> held() const { return heap.span().first(held_bytes); }

  std::span<char> exchange(std::size_t used_bytes) {
    if (engine) return engine->exchange(std::exchange(held_bytes, 0) + used_bytes);
    held_bytes += used_bytes;
    const std::size_t record_bytes = order.traits.layout.fixed_bytes;
    const std::size_t wanted = std::max<std::size_t>(2 * held_bytes, round_up(256, record_bytes));
    heap_bytes larger;
    std::span<char> room;
    if (held_bytes < heap_limit) {
      larger = heap_bytes(std::min(wanted, heap_limit));
      room = larger.span();
    } else {
      engine = std::make_unique<external_sorter>(order, settings);
      room = engine->exchange(0);
    }
    std::ranges::copy(held(), room.begin());
    heap = std::move(larger);
    return room.subspan(held_bytes);
  }

  void finish(std::size_t used_bytes) {
    if (engine) return engine->finish(std::exchange(held_bytes, 0) + used_bytes);
    held_bytes += used_bytes;
    if (held_bytes > 0) sort_held();
    if (settings.progress) settings.progress({"columns", held_bytes, held_bytes});
    if (settings.stop_token.stop_requested()) throw cancelled();
  }

  void sort_held() {
    heap_bytes sorted(held_bytes);
    const heap_bytes workspace(4 * held_bytes + 64);
    const std::string_view chunk = view(held());
    order.encode(held());
    const bool fits = order.sort({&chunk, 1}, false, sorted.span().data(), workspace.span());
    invariant(fits, "four times their size is room to sort any records");
    order.decode(sorted.span());
    heap = std::move(sorted);
    sorted_bytes = held_bytes;
  }

  [[nodiscard]] report summary() const {
    if (engine) return engine->summary();
    sort_context context(order, settings, managed_disks(system_calls::of(settings.environment)));
    context.enter("columns");
    context.figures.input_bytes = sorted_bytes;
    context.figures.records = sorted_bytes / order.traits.layout.fixed_bytes;
    return context.summary();
  }

  const std::shared_ptr<const record_order> exact;
  const std::unique_ptr<guessing_order> guessing;
  const record_order& order;
  const options& settings;
  const std::size_t heap_limit;
  const std::chrono::steady_clock::time_point started = std::chrono::steady_clock::now();
  heap_bytes heap;
  std::size_t held_bytes = 0; ///< On the heap, or at the front of the engine's first buffer.
  std::size_t sorted_bytes = 0;
  std::string_view unread;
  std::unique_ptr<external_sorter> engine;
  bool broken = false;
};

record_sorter::record_sorter(std::shared_ptr<const record_order> order, const options& settings)
    : state_(std::make_unique<state>(std::move(order), settings)) {}

record_sorter::~record_sorter() = default;

std::span<char> record_sorter::exchange(std::size_t used_bytes) {
  std::span<char> room;
  state_->guarded([&] { room = state_->exchange(used_bytes); });
  return room;
}

void record_sorter::finish(std::size_t used_bytes) {
  state_->guarded([&] { state_->finish(used_bytes); });
}

void record_sorter::rewind(std::size_t memory_bytes) {
  state& s = *state_;
  s.guarded([&] {
    if (s.guessing) s.guessing->settle(); // Equal records must come alike after each rewind.
    if (s.engine) s.engine->rewind(memory_bytes);
    else s.unread = view(s.held());
  });
}

std::string_view record_sorter::next() {
  state& s = *state_;
  std::string_view records;
  s.guarded([&] { records = s.engine ? s.engine->next() : std::exchange(s.unread, {}); });
  return records;
}

report record_sorter::summary() const {
  report figures = state_->summary();
  figures.seconds =
      std::chrono::duration<double>(std::chrono::steady_clock::now() - state_->started).count();
  return figures;
}

} // namespace squaresort::detail
