#include "engine/input/sorted_input.hpp"

namespace squaresort::detail {

sorted_input::sorted_input(const sort_context& context, track& from, std::size_t load_bytes)
    : context_(context), from_(from),
      reader_(start_thread([this, load_bytes](const std::stop_token& stop) {
        std::exception_ptr failure;
        try {
          read_ahead(load_bytes, stop);
        } catch (...) {
          failure = std::current_exception();
        }
        const std::lock_guard lock(mutex_);
        failure_ = std::move(failure);
        has_ended_ = true;
        changed_.notify_all();
      })) {}

void sorted_input::read_ahead(std::size_t load_bytes, const std::stop_token& stop) {
  const record_order& order = context_.order;
  std::uint64_t num_records = 0;
  loader input(*from_.from, order.traits.layout,
               loader::input_rules{context_.max_line_bytes, &num_records, stop});
  for (std::uint64_t number = 0, offset = 0; !input.at_end(); ++number) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait(lock, stop, [this] { return num_free_ > 0; }) || stop.stop_requested())
      return;
    --num_free_;
    lock.unlock();

    buffer& memory = memory_.at(number % num_loads);
    if (memory.size() > 2 * load_bytes + 2 * page_bytes) memory = buffer(); // It held a long line.
    std::vector<segment> found;
    while (found.empty() && !input.at_end())
      found = input.read_load({input.room_for_a_line(load_bytes)}, memory);
    if (found.empty()) return;
    const std::span<char> records = found.front().records;
    // A file of known size can be read again, should a message need the number of a line.
    if (!from_.from->size()) num_records += order.traits.layout.count(view(records));
    if (order.traits.recodes) order.encode(records);

    lock.lock();
    ready_.push_back({view(records), std::exchange(offset, offset + records.size())});
    changed_.notify_all();
  }
}

std::size_t sorted_input::refill() {
  std::unique_lock lock(mutex_);
  for (; !open.empty() && open.front().records.empty(); open.pop_front()) ++num_free_;
  changed_.notify_all();
  const std::size_t before = open.size();
  while (open.size() < num_loads / 2 && !is_all_open_) {
    if (!changed_.wait(lock, context_.settings.stop_token,
                       [this] { return !ready_.empty() || has_ended_; }))
      throw cancelled();
    if (ready_.empty() && failure_) std::rethrow_exception(failure_);
    is_all_open_ = ready_.empty();
    if (is_all_open_) break;
    open.push_back(ready_.front());
    ready_.pop_front();
  }
  return open.size() - before;
}

void sorted_input::take(std::size_t index, std::size_t num_bytes) {
  open[index].records.remove_prefix(num_bytes);
  from_.loaded_bytes += num_bytes;
}

std::string sorted_input::locate(std::uint64_t offset, std::uint64_t num_records) {
  reader_ = {};
  return from_.from->locate(offset, num_records);
}

} // namespace squaresort::detail
