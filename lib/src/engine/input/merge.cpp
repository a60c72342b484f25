#include "engine/input/merge.hpp"

#include "records/record_walk.hpp"
#include "support/invariant.hpp"

namespace squaresort::detail {
namespace {

/// What a format has peeked at, the pages around the loads, and a reserve for long lines.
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
  constexpr std::size_t most_inputs = 2048;
  const std::size_t each = sorted_input::num_loads * least_load_bytes(plan) + bytes_beside_loads;
  return std::min(std::clamp<std::size_t>(plan.data_bytes / each, 1, most_inputs),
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
    : context_(context), workers_(workers), run_has_ended_(context.limit == 0) {
  readers_.load_bytes = load_bytes_for(plan, inputs.size());
  const std::size_t each_bytes = sorted_input::num_loads * readers_.load_bytes + bytes_beside_loads;
  readers_.short_file_bytes = each_bytes - 4 * page_bytes;
  const std::size_t usual_bytes = inputs.size() * each_bytes;
  readers_.spare_bytes = static_cast<std::int64_t>(
      plan.data_bytes - std::min(plan.data_bytes, usual_bytes) + 2 * plan.carry_bytes);
  readers_.queue.set_policy({plan.request.merge_readers});
  for (track& each : inputs) {
    active_.push_back(inputs_.size());
    inputs_.push_back(
        {std::make_unique<sorted_input>(context, each, readers_), each.guessed_bytes == 0});
  }
  for (const input& each : inputs_) each.loads->start();
}

std::string_view input_merger::first_record(std::size_t index) const {
  return context_.order.traits.layout.first(inputs_[index].loads->open.front().records);
}

auto input_merger::starts_later() const {
  return [this](std::size_t a, std::size_t b) {
    return context_.order.less(first_record(b), first_record(a));
  };
}

bool input_merger::has_more() {
  if (run_has_ended_) return false;
  const record_layout& layout = context_.order.traits.layout;
  std::vector<order_check> checks;
  for (const std::size_t index : active_) {
    sorted_input& loads = *inputs_[index].loads;
    std::string_view previous = inputs_[index].last_record;
    const std::size_t num_new = loads.refill();
    for (std::size_t i = loads.open.size() - num_new; i < loads.open.size(); ++i) {
      for (auto [rest, offset] = loads.open[i]; !rest.empty();) {
        const std::string_view stretch = layout.front(rest, 256 * kib);
        checks.push_back({index, std::exchange(previous, layout.last(stretch)), stretch, offset});
        rest.remove_prefix(stretch.size());
        offset += stretch.size();
      }
    }
    run_has_ended_ = loads.open.empty() && loads.goes_on();
    if (run_has_ended_) break;
  }
  if (!checks.empty()) verify(checks);
  lacks_memory_ = lacks_memory_ || run_has_ended_;
  if (run_has_ended_) return false;
  std::erase_if(active_, [this](std::size_t index) {
    if (!inputs_[index].loads->open.empty()) return false;
    inputs_[index].close();
    return true;
  });
  return !active_.empty() || !waiting_.empty();
}

void input_merger::skip_run() {
  active_.insert(active_.end(), waiting_.begin(), waiting_.end());
  waiting_.clear();
  std::erase_if(active_, [this](std::size_t index) {
    input& each = inputs_[index];
    if (!each.is_pipe) return false;
    each.num_records = taken_records(each);
    each.close();
    return true;
  });
  do {
    for (const std::size_t index : active_) {
      sorted_input& loads = *inputs_[index].loads;
      for (std::size_t i = 0; i < loads.open.size(); ++i) {
        context_.figures.input_bytes += loads.open[i].records.size();
        loads.take(i, loads.open[i].records.size());
      }
    }
  } while (has_more());
}

bool input_merger::next_run() {
  if (!lacks_memory_) return false;
  readers_.spare_bytes = INT64_MIN / 2; // The others read no further.
  while (next_alone_ < inputs_.size() && !inputs_[next_alone_].loads) ++next_alone_;
  if (next_alone_ == inputs_.size()) return false;
  inputs_[next_alone_].loads->go_alone();
  active_ = {next_alone_++};
  waiting_.clear();
  run_has_ended_ = false;
  return true;
}

void input_merger::verify(std::span<order_check> checks) {
  const record_order& order = context_.order;
  workers_.pool().for_each(
      checks.size(), [&](std::size_t index, unsigned /*worker*/) { checks[index].run(order); });
  for (const order_check& each : checks) {
    input& front = inputs_[each.input];
    front.num_records += each.good_records;
    if (each.good_bytes < each.records.size()) {
      readers_.halt.request_stop();
      throw usage_error(front.loads->locate(each.offset + each.good_bytes, front.num_records) +
                        " is out of order, since it belongs before the one that it follows; sort "
                        "that input first, in the same order");
    }
    const std::string_view last = order.traits.layout.last(each.records);
    if (front.last_record.capacity() > 64 * kib) std::string().swap(front.last_record);
    front.last_record = last;
  }
}

std::optional<std::size_t> input_merger::choose_pivot() {
  const record_order& order = context_.order;
  std::optional<std::size_t> owner;
  const auto consider = [&](std::size_t index) {
    if (!inputs_[index].loads->goes_on()) return;
    const std::string_view own = inputs_[index].last_record;
    if (!owner || (index < *owner ? !order.less(inputs_[*owner].last_record, own)
                                  : order.less(own, inputs_[*owner].last_record)))
      owner = index;
  };
  std::ranges::for_each(active_, consider);
  while (!waiting_.empty() &&
         (!owner || !order.less(inputs_[*owner].last_record, first_record(waiting_.front())))) {
    std::ranges::pop_heap(waiting_, starts_later());
    consider(active_.emplace_back(waiting_.back()));
    waiting_.pop_back();
  }
  std::ranges::sort(active_);
  return owner;
}

slice_list input_merger::next(std::uint64_t most_bytes) {
  const record_order& order = context_.order;
  const std::optional<std::size_t> owner = choose_pivot();
  slice_list bucket;
  for (const std::size_t index : active_) {
    bool passed_pivot = false;
    for (const sorted_input::load& each : inputs_[index].loads->open) {
      std::string_view slice = passed_pivot ? "" : each.records;
      if (owner && index != *owner)
        slice =
            slice.substr(0, cut_before(order, slice, inputs_[*owner].last_record, index < *owner));
      passed_pivot = slice.size() < each.records.size();
      bucket.push_back(slice);
    }
  }
  if (total_bytes(bucket) > most_bytes)
    bucket = take_front(bucket, cut_at_rank(order, bucket, most_bytes));
  context_.figures.input_bytes += total_bytes(bucket);

  auto slice = bucket.begin();
  std::vector<std::size_t> sharing;
  for (const std::size_t index : active_) {
    sorted_input& loads = *inputs_[index].loads;
    (slice->empty() ? waiting_ : sharing).push_back(index);
    if (slice->empty()) std::ranges::push_heap(waiting_, starts_later());
    for (std::size_t i = 0; i < loads.open.size(); ++i) loads.take(i, slice++->size());
  }
  active_ = std::move(sharing);
  return bucket;
}

void input_merger::stream(piece_consumer& consumer, std::uint64_t most_bytes) {
  for (std::uint64_t done = 0; done < most_bytes && has_more();) {
    const slice_list bucket = next(done == 0 ? UINT64_MAX : most_bytes - done);
    if (total_bytes(bucket) == 0) break;
    workers_.stream(bucket, consumer);
    done += total_bytes(bucket);
    context_.advance(total_bytes(bucket));
    if (workers_.has_filled(consumer)) skip_run();
  }
  count_taken_records();
}

std::uint64_t input_merger::taken_records(const input& of) const {
  std::uint64_t taken = of.num_records;
  if (!of.loads) return taken;
  for (const sorted_input::load& each : of.loads->open)
    taken -= context_.order.traits.layout.count(each.records);
  return taken;
}

void input_merger::count_taken_records() {
  std::uint64_t taken = 0;
  for (const input& each : inputs_) taken += taken_records(each);
  context_.figures.records += taken - std::exchange(counted_records_, taken);
}

} // namespace squaresort::detail
