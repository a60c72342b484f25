#include "formats/conversion.hpp"

#include "support/sizes.hpp"

#include <squaresort/detail/record_order.hpp>

#include <fmt/core.h>

namespace squaresort::detail {

usage_error bad_text::in(const input_file& input, std::uint64_t lines_before, std::string_view text,
                         char line_end) const {
  const std::uint64_t line =
      lines_before + record_layout{.terminator = line_end}.count({text.data(), place}) + 1;
  return usage_error(fmt::format("line {} of {}{}", line, input.name, what()), about());
}

bad_text block_converter::too_long(std::string_view start, std::size_t limit) const {
  return {start.data(),
          fmt::format(" is longer than the limit of {}, which is 1/32 of the memory budget and at "
                      "most 1GiB",
                      format_size(limit)),
          {{"memory"}}};
}

conversion::conversion(byte_reader text, std::unique_ptr<const block_converter> converter,
                       const read_limits& limits, std::size_t divisor, std::uint64_t lines_before)
    : text_(std::move(text)), converter_(std::move(converter)), limits_(limits), divisor_(divisor),
      lines_before_(lines_before) {}

std::size_t conversion::block_bytes() const {
  return std::max(limits_.block_bytes / divisor_, page_bytes);
}

std::optional<std::uint64_t> conversion::guessed_size() const {
  if (ended_ && blocks_.empty()) return made_bytes_;
  return scaled_size(text_.guessed_size(), made_bytes_, taken_bytes_);
}

std::size_t conversion::read(std::span<char> into, const std::stop_token& stop) {
  room_ = into;
  // A small file or a small read starts no thread.
  for (lock held(mutex_); ended_ || handed_bytes_ == 0 || room_.size() <= block_bytes();) {
    if (!step(held, stop)) return into.size() - room_.size();
  }
  if (!pool_ || pool_->size() != limits_.threads) pool_.emplace(limits_.threads);
  pool_->run([&](unsigned /*worker*/) {
    for (lock held(mutex_); step(held, stop);) {
    }
  });
  return into.size() - room_.size();
}

bool conversion::step(lock& held, const std::stop_token& stop) {
  if (room_.empty() || (ended_ && blocks_.empty())) return false;
  if (!blocks_.empty() && !blocks_.front()->busy) hand_on(held);
  else if (!reading_ && !ended_ && !holds_long_block_ && blocks_in_use_ < limits_.threads)
    start_block(held, stop);
  else changed_.wait(held);
  return true;
}

/// Copies what it can of the first block. Others go on with the next while it does.
void conversion::hand_on(lock& held) {
  block& first = *blocks_.front();
  if (first.failure) fail(first); // It stays, so every thread ends here.
  const std::string_view part = first.ready.substr(0, room_.size());
  char* const to = room_.data();
  room_ = room_.subspan(part.size());
  first.ready.remove_prefix(part.size());
  handed_bytes_ += part.size();
  std::unique_ptr<block> finished;
  if (first.ready.empty() && first.unconverted.empty()) {
    finished = std::move(blocks_.front());
    blocks_.pop_front();
    lines_before_ += first.num_lines;
    totals_ += first.converted.totals;
    taken_bytes_ += first.text.size();
    made_bytes_ = handed_bytes_;
  }
  first.busy = true;
  changed_.notify_all();

  held.unlock();
  part.copy(to, part.size());
  if (!finished && first.ready.empty()) convert(first);
  held.lock();
  first.busy = false;
  if (finished) {
    --blocks_in_use_;
    if (first.is_long) holds_long_block_ = false;
    else spares_.push_back(std::move(finished));
  }
  changed_.notify_all();
}

void conversion::start_block(lock& held, const std::stop_token& stop) {
  spares_.reserve(limits_.threads); // Nothing may throw once others depend on this thread.
  if (spares_.empty()) spares_.push_back(std::make_unique<block>());
  block& next = *blocks_.emplace_back(std::move(spares_.back()));
  spares_.pop_back();
  next.busy = reading_ = true;
  ++blocks_in_use_;

  held.unlock();
  try {
    fill(next, stop);
  } catch (...) {
    next.failure = std::current_exception();
  }
  held.lock();
  reading_ = false;
  ended_ = next.memory.ended() || next.failure;
  holds_long_block_ = next.is_long;
  changed_.notify_all();

  held.unlock();
  next.num_lines = record_layout{.terminator = converter_->line_end}.count(next.text);
  next.converted.totals = {};
  if (!next.failure) convert(next);
  held.lock();
  next.busy = false;
  changed_.notify_all();
}

void conversion::fill(block& next, const std::stop_token& stop) {
  if (stop.stop_requested()) throw cancelled();
  const std::size_t usual = block_bytes();
  next.text = {};
  next.text = next.memory.read(text_, carry_, usual - std::min(carry_.size(), usual / 2), stop);
  const auto whole_bytes = [&] {
    return next.memory.ended() ? next.text.size() : converter_->whole_bytes(next.text);
  };
  std::size_t whole = whole_bytes();
  for (; whole == 0 && !next.memory.ended(); whole = whole_bytes()) {
    const std::size_t limit = limits_.max_record_bytes;
    if (next.text.size() > limit) throw converter_->too_long(next.text, limit);
    const std::size_t more = std::min(next.text.size(), limit + 1 - next.text.size());
    next.text = next.memory.read(text_, next.text, more, stop);
  }
  next.is_long = next.text.size() > usual + usual / 4 + page_bytes;
  std::string(next.text.substr(whole)).swap(carry_);
  next.text = next.unconverted = next.text.substr(0, whole);
}

void conversion::convert(block& each) const {
  try {
    const std::size_t most_bytes = block_bytes() * 3 / 2;
    each.converted.out.clear();
    std::ignore = each.converted.out.room(most_bytes + page_bytes);
    converter_->convert(each.unconverted, most_bytes, each.converted);
    each.ready = each.converted.out.bytes();
  } catch (...) {
    each.failure = std::current_exception();
  }
}

void conversion::fail(const block& first) const {
  try {
    std::rethrow_exception(first.failure);
  } catch (const bad_text& fault) {
    throw fault.in(text_.origin(), lines_before_, first.text, converter_->line_end);
  }
}

} // namespace squaresort::detail
