#include "engine/loader.hpp"

#include "support/invariant.hpp"
#include "support/sizes.hpp"
#include "support/thread_pool.hpp"

#include <fmt/core.h>

namespace squaresort::detail {

line_too_long::line_too_long(const std::string& place, std::uint64_t length, std::size_t limit)
    : usage_error(fmt::format("{} has {} bytes, more than the limit of {}; {}", place, length,
                              limit - 1,
                              length < gib
                                  ? "a memory budget of " + format_budget(32 * length) + " would do"
                                  : "no budget allows lines of 1GiB or more"),
                  {{"memory", length < gib ? format_budget(32 * length) : ""}}) {}

/// A read in the background, behind the partial record that the last one left.
class loader::pending_load {
public:
  pending_load(loader& owner, const limits& bounds, std::uint64_t most_bytes, buffer& memory) {
    const std::size_t load_bytes = bounds.load_bytes;
    const std::size_t held = owner.partial_.size();
    invariant(held < load_bytes, "a partial record leaves room in a load");
    const std::size_t offset = owner.source_.page_offset();
    const std::uint64_t left = owner.bytes_left().value_or(UINT64_MAX) - held;
    wanted_ = std::min({left, most_bytes, std::uint64_t{load_bytes - held}});
    reaches_end_ = wanted_ == left;
    if (bounds.end_on_pages && !reaches_end_ && wanted_ != most_bytes && wanted_ > page_bytes)
      wanted_ -= (offset + wanted_) % page_bytes;

    if (memory.size() == 0) memory = buffer(load_bytes + 2 * page_bytes);
    start_ = memory.data() + (offset + page_bytes - held % page_bytes) % page_bytes;
    const std::span<char> into(start_ + owner.partial_.copy(start_, held), wanted_);
    size_ = held;
    reader_ = start_thread([this, &owner, into](const std::stop_token& stop) {
      try {
        got_ = owner.source_.read(into, stop);
      } catch (...) {
        failure_ = std::current_exception();
      }
    });
  }

  std::span<char> wait(const std::stop_token& stop) {
    // A pipe may stay silent for good.
    const std::stop_callback pass_on(
        stop, [source = reader_.get_stop_source()]() mutable { source.request_stop(); });
    reader_.join();
    if (failure_) std::rethrow_exception(failure_);
    return {start_, size_ + got_};
  }
  [[nodiscard]] std::size_t new_bytes() const { return got_; }
  [[nodiscard]] bool reached_end() const { return reaches_end_ || got_ < wanted_; }

private:
  char* start_;
  std::size_t size_;
  std::size_t wanted_;
  std::size_t got_ = 0;
  bool reaches_end_;
  std::exception_ptr failure_;
  std::jthread reader_;
};

std::optional<std::uint64_t> loader::bytes_left() const {
  if (ended_) return 0;
  if (const auto size = source_.size()) return *size - delivered_bytes_;
  return std::nullopt;
}

std::string_view loader::peek(std::size_t num_bytes) {
  partial_.resize(num_bytes);
  partial_.resize(source_.read(partial_, stop_));
  return partial_;
}

buffer loader::run(const limits& bounds, const visitor& visit) {
  buffer current;
  buffer other;
  std::uint64_t most_bytes = bounds.max_bytes;
  std::optional<pending_load> pending(std::in_place, *this, bounds, most_bytes, current);
  for (std::uint64_t loads = 1; pending; ++loads) {
    const std::span<char> loaded = pending->wait(stop_);
    most_bytes -= pending->new_bytes();
    ended_ = pending->reached_end();
    pending.reset();

    const std::size_t whole = layout_.whole_bytes(view(loaded));
    if (is_input() && layout_.fixed_bytes == 0) check_lines(view(loaded), whole);
    partial_ = std::string(view(loaded.subspan(whole)));
    if (ended_ && !partial_.empty()) throw io_error("the input changed while it was being read");
    delivered_bytes_ += whole;

    const bool last = ended_ || most_bytes == 0;
    if (!last && loads < bounds.max_loads && partial_.size() <= bounds.load_bytes / 2) {
      pending.emplace(*this, bounds, most_bytes, other);
    } else {
      other = buffer();
    }
    if (whole > 0 || last) visit(loaded.first(whole), last);
    std::swap(current, other);
  }
  return other;
}

void loader::check_lines(std::string_view loaded, std::size_t whole_bytes) {
  std::size_t at = 0;
  while (at < whole_bytes) {
    const std::size_t step = layout_.whole_bytes(loaded.substr(at, max_line_bytes_));
    if (step == 0) break;
    at += step;
  }
  if (loaded.size() - at < max_line_bytes_) return;

  const std::uint64_t number = *num_records_ + layout_.count(loaded.substr(0, at));
  // Read on to the line's end, to say which budget would do.
  std::uint64_t length = 0;
  std::string more(64 * kib, '\0');
  for (std::string_view rest = loaded.substr(at); !rest.empty() && length < gib;
       rest = {more.data(), source_.read(more, stop_)}) {
    const std::size_t end = rest.find(layout_.terminator);
    length += std::min(end, rest.size());
    if (end != std::string_view::npos) break;
  }
  throw line_too_long(source_.locate(delivered_bytes_ + at, number), length, max_line_bytes_);
}

} // namespace squaresort::detail
