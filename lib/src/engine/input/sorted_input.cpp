#include "engine/input/sorted_input.hpp"

#include <algorithm>
#include <utility>

namespace squaresort::detail {
namespace {

/// A short file is read at once, and with room to spare, so that its end shows.
std::size_t short_load_bytes(std::uint64_t file_bytes) { return file_bytes + 1; }

} // namespace

sorted_input::sorted_input(const sort_context& context, track& from, merge_readers& shared)
    : context_(context), from_(from), shared_(shared),
      input_(*from.from, context.order.traits.layout,
             loader::input_rules{context.max_line_bytes, &num_records_, halt_.get_token()}) {
  if (const auto size = input_.bytes_left(); size && *size < shared.short_file_bytes)
    memory_.front() = buffer(short_load_bytes(*size) + 2 * page_bytes);
}

void sorted_input::start() {
  const std::lock_guard lock(mutex_);
  read_on();
}

void sorted_input::read_on() {
  if (is_reading_ || has_ended_ || halt_.stop_requested()) return;
  // A long line is not read ahead, nor anything after it.
  const bool is_long =
      input_.held_bytes() > shared_.load_bytes / 2 || std::ranges::max(charged_) > 0;
  if (num_read_ - num_freed_ >= (is_long ? 1 : num_loads)) return;
  shared_.queue.submit(reads_, direction::read, 0, [this] {
    std::optional<load> found;
    std::exception_ptr failure;
    try {
      found = read_next();
    } catch (...) {
      failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    failure_ = failure;
    has_ended_ = failure || input_.at_end();
    is_reading_ = false;
    changed_.notify_all();
    if (!found) return;
    ready_.push_back(*found);
    ++num_read_;
    try {
      read_on();
    } catch (...) { // In `reads_` nobody would see it, and later reads would be dropped.
      failure_ = std::current_exception();
      has_ended_ = true;
    }
  });
  is_reading_ = true;
}

bool sorted_input::charge(std::size_t& account, std::size_t num_bytes) {
  const auto more = static_cast<std::int64_t>(num_bytes - std::exchange(account, num_bytes));
  return (shared_.spare_bytes -= more) >= 0 || is_alone_;
}

std::optional<sorted_input::load> sorted_input::read_next() {
  const record_order& order = context_.order;
  const std::size_t slot = num_read_ % num_loads;
  const std::uint64_t left = input_.bytes_left().value_or(UINT64_MAX);
  const std::size_t usual =
      offset_ == 0 && left < shared_.short_file_bytes ? short_load_bytes(left) : shared_.load_bytes;
  std::vector<segment> found;
  while (found.empty() && !input_.at_end()) {
    const std::size_t size = std::max(usual, 2 * input_.held_bytes());
    // Parts of a long line are copied too.
    if (!charge(charged_.at(slot), size > usual ? 2 * size : 0)) {
      memory_.at(slot) = buffer();
      charge(charged_.at(slot), size > usual ? input_.held_bytes() : 0);
      return std::nullopt;
    }
    found = input_.read_load({size}, memory_.at(slot));
    charge(charged_for_source_, from_.from->extra_bytes());
  }
  if (found.empty()) return std::nullopt;
  const std::span<char> records = found.front().records;
  // A file of known size can be read again, should a message need the number of a line.
  if (!from_.from->size()) num_records_ += order.traits.layout.count(view(records));
  if (order.traits.recodes) order.encode(records);
  return load{view(records), std::exchange(offset_, offset_ + records.size())};
}

std::size_t sorted_input::refill() {
  std::unique_lock lock(mutex_);
  for (; !open.empty() && open.front().records.empty(); open.pop_front()) {
    const std::size_t slot = num_freed_++ % num_loads;
    if (charged_.at(slot) > 0) memory_.at(slot) = buffer();
    charge(charged_.at(slot), 0);
  }
  read_on();
  const std::size_t before = open.size();
  while (open.size() < num_loads / 2 || (has_ended_ && !ready_.empty())) {
    if (!changed_.wait(lock, context_.settings.stop_token,
                       [this] { return !ready_.empty() || !is_reading_; }))
      throw cancelled();
    if (ready_.empty()) {
      if (is_alone_) read_on(); // That read was refused just before.
      if (is_alone_ && is_reading_) continue;
      break;
    }
    open.push_back(ready_.front());
    ready_.pop_front();
  }
  if (failure_) std::rethrow_exception(failure_);
  is_all_open_ = has_ended_ && ready_.empty();
  return open.size() - before;
}

void sorted_input::take(std::size_t index, std::size_t num_bytes) {
  open[index].records.remove_prefix(num_bytes);
  from_.loaded_bytes += num_bytes;
}

std::string sorted_input::locate(std::uint64_t offset, std::uint64_t num_records) {
  reads_.wait();
  return from_.from->locate(offset, num_records, context_.settings.stop_token);
}

} // namespace squaresort::detail
