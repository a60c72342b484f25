#include "engine/input/merge.hpp"

#include "records/record_walk.hpp"

namespace squaresort::detail {
namespace {

/// A thread's stack, what a format has peeked at, and the pages around the loads.
constexpr std::size_t bytes_beside_loads = 128 * kib;

std::size_t least_load_bytes(const sort_plan& plan) {
  return std::max(plan.min_slice_bytes / 2, 2 * plan.request.record_bytes);
}

std::size_t load_bytes_for(const sort_plan& plan, std::size_t num_inputs) {
  const std::size_t share = plan.data_bytes / num_inputs;
  const std::size_t affordable =
      (share - std::min(share, bytes_beside_loads)) / sorted_input::num_loads;
  // A bucket should give each thread a few pieces. Beyond that, long loads only delay the start.
  const std::size_t useful = std::max(2 * plan.piece_bytes * plan.num_slots() / num_inputs,
                                      plan.request.spinning ? 32 * mib : 2 * mib);
  return std::max(std::min(affordable, useful), least_load_bytes(plan));
}

} // namespace

std::size_t merge_fan_in(const sort_plan& plan) {
  constexpr std::size_t most_threads = 2048;
  const std::size_t each = sorted_input::num_loads * least_load_bytes(plan) + bytes_beside_loads;
  return std::min(std::clamp<std::size_t>(plan.data_bytes / each, 1, most_threads),
                  plan.request.most_open_inputs);
}

bool merges_directly(const sort_plan& plan) {
  const plan_request& request = plan.request;
  const bool knows_enough =
      request.input_bytes && !(request.output_states_size && request.size_is_guessed);
  return request.sorted_inputs <= merge_fan_in(plan) && !request.resumable &&
         !request.ends_in_one_column() && (knows_enough || !request.needs_size());
}

/// A stretch of one input, for one thread.
struct input_merger::order_check {
  std::size_t input;
  std::string_view previous; ///< Empty at the input's start.
  std::string_view records;
  std::uint64_t offset;
  // Up to the first disorder:
  std::size_t good_bytes = 0;
  std::uint64_t good_records = 0;

  void run(const record_order& order) {
    std::string_view last = previous;
    std::uint64_t count = 0;
    for_each_record(records, order.traits.layout, [&](std::string_view record) {
      if (!last.empty() && order.less(record, last)) return false;
      last = record;
      ++count;
      return true;
    });
    good_records = count;
    good_bytes = count == 0 ? 0 : static_cast<std::size_t>(last.end() - records.begin());
  }
};

input_merger::input_merger(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                           std::span<track> inputs)
    : context_(context), workers_(workers), verified_(inputs.size()),
      reached_limit_(context.limit == 0) {
  for (track& each : inputs)
    inputs_.emplace_back(context, each, load_bytes_for(plan, inputs.size()));
}

bool input_merger::has_more() {
  if (reached_limit_) return false;
  const record_layout& layout = context_.order.traits.layout;
  std::vector<order_check> checks;
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    std::string_view previous = verified_[index].last_record;
    const std::size_t num_new = inputs_[index].refill();
    const std::deque<sorted_input::load>& open = inputs_[index].open;
    for (std::size_t i = open.size() - num_new; i < open.size(); ++i) {
      for (auto [rest, offset] = open[i]; !rest.empty();) {
        const std::string_view stretch = layout.front(rest, 256 * kib);
        checks.push_back({index, std::exchange(previous, layout.last(stretch)), stretch, offset});
        rest.remove_prefix(stretch.size());
        offset += stretch.size();
      }
    }
  }
  if (!checks.empty()) verify(checks);
  return std::ranges::any_of(inputs_, [](const sorted_input& each) { return !each.open.empty(); });
}

void input_merger::verify(std::span<order_check> checks) {
  const record_order& order = context_.order;
  workers_.pool().for_each(
      checks.size(), [&](std::size_t index, unsigned /*worker*/) { checks[index].run(order); });
  for (const order_check& each : checks) {
    verified_front& front = verified_[each.input];
    front.num_records += each.good_records;
    if (each.good_bytes < each.records.size()) {
      throw usage_error(
          inputs_[each.input].locate(each.offset + each.good_bytes, front.num_records) +
          " is out of order, since it belongs before the one that it follows; sort "
          "that input first, in the same order");
    }
    front.last_record = order.traits.layout.last(each.records);
  }
}

slice_list input_merger::next_bucket() const {
  const record_order& order = context_.order;
  std::optional<std::size_t> owner;
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    if (inputs_[index].goes_on() &&
        (!owner || order.less(verified_[index].last_record, verified_[*owner].last_record)))
      owner = index;
  }
  slice_list bucket;
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    bool passed_pivot = false;
    for (const sorted_input::load& each : inputs_[index].open) {
      std::string_view slice = passed_pivot ? "" : each.records;
      if (owner && index != *owner)
        slice = slice.substr(
            0, cut_before(order, slice, verified_[*owner].last_record, index < *owner));
      passed_pivot = slice.size() < each.records.size();
      bucket.push_back(slice);
    }
  }
  return bucket;
}

std::uint64_t input_merger::stream(piece_consumer& consumer, std::uint64_t most_bytes) {
  std::uint64_t done = 0;
  for (bool is_last = false; !is_last && has_more();) {
    slice_list bucket = next_bucket();
    is_last = total_bytes(bucket) > most_bytes - done;
    if (is_last)
      bucket = take_front(bucket, cut_at_rank(context_.order, bucket, most_bytes - done));
    workers_.stream(bucket, consumer);

    auto slice = bucket.begin();
    for (sorted_input& each : inputs_) {
      for (std::size_t i = 0; i < each.open.size(); ++i) each.take(i, slice++->size());
    }
    const std::size_t size = total_bytes(bucket);
    done += size;
    reached_limit_ = workers_.has_filled(consumer);
    ++context_.figures.buckets;
    context_.figures.input_bytes += size;
    context_.advance(size);
  }
  count_taken_records();
  return done;
}

void input_merger::count_taken_records() {
  std::uint64_t taken = 0;
  for (std::size_t index = 0; index < inputs_.size(); ++index) {
    taken += verified_[index].num_records;
    for (const sorted_input::load& each : inputs_[index].open)
      taken -= context_.order.traits.layout.count(each.records);
  }
  context_.figures.records += taken - std::exchange(counted_records_, taken);
}

} // namespace squaresort::detail
