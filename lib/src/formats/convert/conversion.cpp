#include "formats/convert/conversion.hpp"

#include <fmt/format.h>

namespace squaresort::detail {

conversion::conversion(byte_reader text, std::unique_ptr<const block_converter> converter,
                       const read_limits& limits, std::size_t divisor, std::uint64_t lines_before)
    : text_(std::move(text)), converter_(std::move(converter)), limits_(limits), divisor_(divisor),
      front_{0, text_.position(), lines_before} {
  trail_.add(front_);
}

std::optional<std::uint64_t> conversion::guessed_size() const {
  if (ended_ && blocks_.empty()) return front_.made_bytes;
  return scaled_size(text_.guessed_size(), front_.made_bytes,
                     front_.taken_bytes - start_.taken_bytes);
}

std::size_t conversion::extra_bytes() const {
  // A long row is held as it was read, and as it is converted.
  const std::size_t held = batches_[0].memory.size() + batches_[1].memory.size();
  return text_.extra_bytes() +
         2 * (held -
              std::min(held, 2 * (limits_.batch_bytes + limits_.block_bytes + 8 * page_bytes)));
}

std::optional<std::uint64_t> conversion::find_unit(std::uint64_t position) {
  if (position <= text_.position()) return text_.position();
  text_.skip(position - text_.position(), {});
  return converter_->find_unit(text_, limits_.max_record_bytes);
}

void conversion::find_way(std::uint64_t position, input_cursor& way) {
  way.push_back(trail_.before(position));
  text_.find_way(way.back().taken_bytes, way);
}

std::uint64_t conversion::skip(std::uint64_t num_bytes, cursor_view way,
                               const std::stop_token& stop) {
  const std::uint64_t before = handed_bytes_;
  if (!way.empty() && way.front().taken_bytes > text_.position()) {
    text_.skip(way.front().taken_bytes - text_.position(), stop, way.subspan(1));
    blocks_.clear();
    for (batch& each : batches_) each.num_blocks = 0;
    num_started_ = 0;
    carry_ = {};
    trail_.add(front_ = way.front());
    handed_bytes_ = front_.made_bytes;
    if (front_.lines == waypoint::unknown_lines) {
      name_ = fmt::format("what follows the first {} bytes of {}", front_.taken_bytes, name_);
      front_.lines = 0;
    }
    numbered_ = front_;
  }
  read_and_drop(*this, before + num_bytes - handed_bytes_, stop);
  return handed_bytes_ - before;
}

std::size_t conversion::read(std::span<char> into, const std::stop_token& stop) {
  room_ = into;
  // A small file or a small read starts no thread.
  for (lock held(mutex_); handed_bytes_ == 0 || room_.size() <= limits_.block_bytes ||
                          (ended_ && blocks_.size() < 2);) {
    if (!step(held, stop, false)) return into.size() - room_.size();
  }
  if (!pool_ || pool_->size() != limits_.threads) pool_.emplace(limits_.threads);
  const std::stop_callback pass_on(stop, [this] { halt_.request_stop(); });
  pool_->run([&](unsigned /*worker*/) {
    lock held(mutex_);
    try {
      while (!failure_ && step(held, halt_.get_token(), pool_->size() > 1)) {
      }
    } catch (...) {
      if (!failure_) failure_ = std::current_exception();
      halt_.request_stop();
      changed_.notify_all();
    }
  });
  if (failure_) std::rethrow_exception(failure_);
  return into.size() - room_.size();
}

bool conversion::step(lock& held, const std::stop_token& stop, bool reads_ahead) {
  if (room_.empty() || (ended_ && blocks_.empty())) return false;
  const bool may_read = !reading_ && !ended_ && batches_.at(num_batches_ % 2).num_blocks == 0;
  if (may_read && (reads_ahead || blocks_.empty())) read_batch(held, stop);
  else if (!blocks_.empty() && blocks_.front().is_idle) hand_on(held);
  else if (num_started_ < std::min<std::size_t>(blocks_.size(), limits_.threads)) start_block(held);
  else changed_.wait(held);
  return true;
}

void conversion::read_batch(lock& held, const std::stop_token& stop) {
  batch& next = batches_.at(num_batches_ % 2);
  std::vector<block> blocks;
  std::exception_ptr failure;
  reading_ = true;
  held.unlock();
  try {
    cut_batch(next, blocks, stop);
  } catch (...) {
    failure = std::current_exception();
  }
  held.lock();
  if (failure) blocks.push_back({.home = &next, .text = carry_, .failure = failure});
  std::ranges::move(blocks, std::back_inserter(blocks_));
  next.num_blocks = blocks.size();
  ++num_batches_;
  ended_ = next.memory.ended() || failure;
  reading_ = false;
  changed_.notify_all();
}

void conversion::cut_batch(batch& next, std::vector<block>& blocks, const std::stop_token& stop) {
  // The first are short, so that the threads soon have work and a look at a file reads little.
  const std::size_t usual =
      std::min(std::max(limits_.batch_bytes / divisor_, limits_.block_bytes),
               limits_.block_bytes << std::min<std::size_t>(num_batches_, 16));
  const std::size_t limit = limits_.max_record_bytes;
  while (blocks.empty()) {
    if (stop.stop_requested()) throw cancelled();
    if (carry_.size() > limit) throw converter_->too_long(carry_, limit);
    const std::size_t more = carry_.size() < usual / 2
                                 ? usual - carry_.size()
                                 : std::min(carry_.size(), limit + 1 - carry_.size());
    const std::string_view cut_off = std::exchange(carry_, {}); // The read may move it, and fail.
    carry_ = next.memory.read(text_, cut_off, more, stop);
    for (std::size_t reach = limits_.block_bytes; !carry_.empty();) {
      const bool is_all = reach >= carry_.size();
      const std::size_t whole = is_all && next.memory.ended()
                                    ? carry_.size()
                                    : converter_->whole_bytes(carry_.substr(0, reach));
      if (whole > 0)
        blocks.push_back({&next, carry_.substr(0, whole), text_.position() - carry_.size()});
      carry_.remove_prefix(whole);
      if (is_all) break;
      reach = whole > 0 ? limits_.block_bytes : 2 * reach;
    }
    if (next.memory.ended()) return;
  }
}

void conversion::start_block(lock& held) {
  if (spares_.empty()) spares_.push_back(std::make_unique<block_converter::result>());
  block& next = blocks_[num_started_++];
  next.converted = std::move(spares_.back());
  spares_.pop_back();
  held.unlock();
  next.converted->totals = {};
  next.num_lines = converter_->count_lines(next.text);
  if (!next.failure && converter_->numbers_lines()) number_block(next);
  if (!next.failure) convert(next);
  held.lock();
  next.is_idle = true;
  changed_.notify_all();
}

/// The blocks before it have been started, so it waits no longer than they take to be counted.
void conversion::number_block(block& next) {
  lock held(mutex_);
  changed_.wait(held, [&] { return numbered_.taken_bytes == next.position; });
  next.converted->lines_before = numbered_.lines;
  numbered_.taken_bytes += next.text.size();
  numbered_.lines += next.num_lines;
  changed_.notify_all();
}

void conversion::convert(block& each) const {
  try {
    const std::size_t most_bytes = limits_.block_bytes * 3 / 2;
    growing_buffer& out = each.converted->out;
    out.clear();
    each.converted->position = each.position + each.text.size() - each.unconverted.size();
    std::ignore = out.room(most_bytes + page_bytes);
    converter_->convert(each.unconverted, most_bytes, *each.converted);
    each.ready = out.bytes();
  } catch (...) {
    each.failure = std::current_exception();
  }
}

/// Copies what it can of the first block. Others go on with the next while it does.
void conversion::hand_on(lock& held) {
  block& first = blocks_.front();
  if (first.failure) fail(first);
  const std::string_view part = first.ready.substr(0, room_.size());
  char* const to = room_.data();
  room_ = room_.subspan(part.size());
  first.ready.remove_prefix(part.size());
  handed_bytes_ += part.size();
  first.is_idle = false;
  const bool goes_on = first.ready.empty() && !first.unconverted.empty();
  std::unique_ptr<block_converter::result> finished;
  if (first.ready.empty() && !goes_on) {
    finish_block(first);
    finished = std::move(first.converted);
    --first.home->num_blocks;
    --num_started_;
    blocks_.pop_front();
  }
  changed_.notify_all();

  held.unlock();
  part.copy(to, part.size());
  if (goes_on) convert(first);
  held.lock();
  if (!finished) first.is_idle = true;
  else if (finished->out.size() <= 2 * limits_.block_bytes) spares_.push_back(std::move(finished));
  changed_.notify_all();
}

void conversion::finish_block(const block& first) {
  totals_ += first.converted->totals;
  trail_.add(front_ = {handed_bytes_, front_.taken_bytes + first.text.size(),
                       front_.lines + first.num_lines});
}

void conversion::fail(const block& first) const {
  try {
    std::rethrow_exception(first.failure);
  } catch (const bad_text& fault) {
    throw fault.in(name_, front_.lines, first.text, converter_->line_end);
  }
}

} // namespace squaresort::detail
