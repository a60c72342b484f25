#include <squaresort/detail/record_sorter.hpp>

#include "engine/buckets.hpp"
#include "engine/columns.hpp"
#include "stxxl/disks.hpp"

namespace squaresort::detail {

struct record_sorter::state final : sink {
  state(const record_order& order, const options& settings)
      : context(order, settings, managed_disks()), plan(make_plan(context.request(std::nullopt))),
        workers(context, plan), columns(context, plan, workers), output(context, *this) {
    context.enter("columns");
    context.space->expect(16 * std::uint64_t{plan.column_bytes()});
  }

  void append(std::string_view records) override { ready.push_back(records); }

  /// Runs a step; if it throws, records may be missing, so no later step runs.
  template <class Step> void guarded(Step step) {
    if (std::exchange(broken, true))
      throw usage_error("the sorter failed earlier; clear() it before use");
    step();
    broken = false;
  }

  slice_list sort_buffer(std::size_t used_bytes) {
    context.advance(used_bytes);
    return workers.sort_chunks(memory.span().first(used_bytes), true);
  }

  /// False at the end of the result.
  bool sort_more() {
    while (cutter->empty()) {
      std::optional<slice_list> bucket = transpose ? transpose->next() : std::nullopt;
      if (!bucket) return false;
      ++context.figures.buckets;
      context.advance(total_bytes(*bucket));
      cutter = workers.cut(std::move(*bucket));
    }
    workers.stream_some(*cutter, output);
    return true;
  }

  sort_context context;
  sort_plan plan;
  piece_sorter workers;
  column_set columns;
  output_writer output;
  buffer memory;
  slice_list chunks; ///< All the records, while they fit in memory.
  std::optional<skew_transpose> transpose;
  std::optional<piece_cutter> cutter;
  std::deque<std::string_view> ready;
  bool broken = false;
};

record_sorter::record_sorter(const record_order& order, const options& settings)
    : state_(std::make_unique<state>(order, settings)) {}

record_sorter::~record_sorter() = default;

std::span<char> record_sorter::exchange(std::size_t used_bytes) {
  state& s = *state_;
  s.guarded([&] {
    if (used_bytes > 0) s.columns.add(s.sort_buffer(used_bytes));
    if (s.columns.room() == 0) {
      s.memory = buffer();
      s.columns.make_room();
    }
    if (s.memory.size() == 0)
      s.memory = buffer(round_down(s.plan.in_memory_bytes(), s.plan.request.record_bytes));
  });
  return s.memory.span();
}

void record_sorter::finish(std::size_t used_bytes) {
  state& s = *state_;
  s.guarded([&] {
    s.chunks = s.sort_buffer(used_bytes);
    if (s.context.figures.columns == 0) return;
    if (used_bytes > 0) s.columns.add(std::exchange(s.chunks, {}));
    s.memory = buffer();
  });
}

void record_sorter::rewind(std::size_t memory_bytes) {
  state& s = *state_;
  s.guarded([&] {
    s.ready.clear();
    s.transpose.reset();
    s.cutter = s.workers.cut(s.chunks);
    if (s.context.figures.columns == 0) return;
    const std::size_t for_buckets =
        memory_bytes == 0
            ? s.plan.data_bytes
            : std::min(s.plan.data_bytes, std::max(memory_bytes, min_engine_memory) / 2);
    s.columns.reduce(for_buckets);
    s.context.enter("buckets");
    s.context.figures.levels = s.columns.levels();
    s.context.figures.buckets = 0;
    s.transpose.emplace(s.context.order, s.workers, s.columns.columns(),
                        skew_transpose::settings{for_buckets, consumed_scratch::keep});
  });
}

std::string_view record_sorter::next() {
  state& s = *state_;
  std::string_view records;
  s.guarded([&] {
    if (s.ready.empty() && !s.sort_more()) return;
    records = s.ready.front();
    s.ready.pop_front();
  });
  return records;
}

report record_sorter::summary() const { return state_->context.summary(); }

} // namespace squaresort::detail
