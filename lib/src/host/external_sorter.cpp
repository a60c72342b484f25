#include "host/external_sorter.hpp"

#include <atomic>

namespace squaresort::detail {
namespace {

/// When more than this many are alive, those with small budgets keep no thread between calls.
constexpr unsigned few_sorters = 4;
constexpr std::size_t small_budget_bytes = 64 * mib;

std::atomic<unsigned> num_sorters = 0;

} // namespace

external_sorter::external_sorter(const record_order& order, const options& settings,
                                 disk_list disks)
    : context_(order, settings, std::move(disks)), plan_(make_plan(context_.request(std::nullopt))),
      workers_(context_, plan_), steps_(context_, plan_, workers_), output_(order, *this) {
  context_.enter("columns");
  context_.space->expect(16 * std::uint64_t{plan_.column_bytes()});
  ++num_sorters;
}

external_sorter::~external_sorter() { --num_sorters; }

std::span<char> external_sorter::exchange(std::size_t used_bytes) {
  const std::span<char> room = steps_.exchange(used_bytes);
  rest_if_crowded();
  return room;
}

void external_sorter::finish(std::size_t used_bytes) {
  steps_.end_input(used_bytes);
  rest_if_crowded();
}

void external_sorter::rewind(std::size_t memory_bytes) {
  ready_.clear();
  cutter_ = workers_.cut({});
  context_.figures.buckets = 0;
  // The other half is for the threads, the rings and the tables.
  const std::size_t for_buckets =
      memory_bytes == 0 ? SIZE_MAX : std::max(memory_bytes, min_engine_memory) / 2;
  steps_.start_buckets({consumed_scratch::keep, for_buckets});
  context_.figures.levels = steps_.levels();
}

std::string_view external_sorter::next() {
  if (ready_.empty() && !sort_more()) return {};
  const std::string_view records = ready_.front();
  ready_.pop_front();
  return records;
}

/// False at the end of the result.
bool external_sorter::sort_more() {
  while (cutter_->empty()) {
    std::optional<slice_list> bucket = steps_.next_bucket();
    if (!bucket) return false;
    cutter_ = workers_.cut(std::move(*bucket));
  }
  workers_.stream_some(*cutter_, output_);
  rest_if_crowded();
  return true;
}

void external_sorter::rest_if_crowded() {
  if (num_sorters <= few_sorters || context_.settings.memory >= small_budget_bytes) return;
  workers_.pool().rest();
  for (const auto& each : context_.space->disks()) each->queue().rest();
}

} // namespace squaresort::detail
