#include <squaresort/detail/record_sorter.hpp>

#include "engine/fitted_shape.hpp"
#include "engine/output_writer.hpp"
#include "stxxl/disks.hpp"

namespace squaresort::detail {

struct record_sorter::state final : sink {
  state(const record_order& order, const options& settings)
      : context(order, settings, managed_disks(system_calls::of(settings.environment))),
        plan(make_plan(context.request(std::nullopt))), workers(context, plan),
        steps(context, plan, workers), output(order, *this) {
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

  /// False at the end of the result.
  bool sort_more() {
    while (cutter->empty()) {
      std::optional<slice_list> bucket = steps.next_bucket();
      if (!bucket) return false;
      cutter = workers.cut(std::move(*bucket));
    }
    workers.stream_some(*cutter, output);
    return true;
  }

  sort_context context;
  sort_plan plan;
  piece_sorter workers;
  fitted_sort steps;
  output_writer output;
  std::optional<piece_cutter> cutter;
  std::deque<std::string_view> ready;
  bool broken = false;
};

record_sorter::record_sorter(const record_order& order, const options& settings)
    : state_(std::make_unique<state>(order, settings)) {}

record_sorter::~record_sorter() = default;

std::span<char> record_sorter::exchange(std::size_t used_bytes) {
  std::span<char> room;
  state_->guarded([&] { room = state_->steps.exchange(used_bytes); });
  return room;
}

void record_sorter::finish(std::size_t used_bytes) {
  state_->guarded([&] { state_->steps.end_input(used_bytes); });
}

void record_sorter::rewind(std::size_t memory_bytes) {
  state& s = *state_;
  s.guarded([&] {
    s.ready.clear();
    s.cutter = s.workers.cut({});
    s.context.figures.buckets = 0;
    // The other half is for the threads, the rings and the tables.
    const std::size_t for_buckets =
        memory_bytes == 0 ? SIZE_MAX : std::max(memory_bytes, min_engine_memory) / 2;
    s.steps.start_buckets({consumed_scratch::keep, for_buckets});
    s.context.figures.levels = s.steps.levels();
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
