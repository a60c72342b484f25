#include "engine/input/loader.hpp"

#include "support/invariant.hpp"
#include "support/sizes.hpp"
#include "support/thread_pool.hpp"

#include <fmt/format.h>

#include <map>

namespace squaresort::detail {

line_too_long::line_too_long(const std::string& place, std::uint64_t length, std::size_t limit)
    : usage_error(fmt::format("{} has {} bytes, more than the limit of {}; {}", place, length,
                              limit - 1,
                              length < gib
                                  ? "a memory budget of " + format_budget(32 * length) + " would do"
                                  : "no budget allows lines of 1GiB or more"),
                  {{"memory", length < gib ? format_budget(32 * length) : ""}}) {}

/// Reads in the background, one thread for each lane, behind the partial records that the last load
/// left.
class loader::pending_load {
public:
  struct read {
    portion wanted;
    char* start;
    std::size_t held_bytes;
    std::size_t new_bytes = 0;
  };

  pending_load(loader& owner, const limits& bounds, std::uint64_t most_bytes, buffer& memory) {
    const std::vector<portion> portions = owner.schedule(bounds, most_bytes);
    // Each has a spare page at both ends, so that it can lie in step with its file.
    const std::size_t size = bounds.load_bytes + 2 * page_bytes * portions.size();
    if (memory.size() < size) {
      memory = buffer();
      memory = buffer(size);
    }
    std::size_t at = 0;
    reads_.reserve(portions.size());
    for (const portion& each : portions) {
      const track& from = owner.tracks_[each.track];
      const std::string& partial = owner.partials_[each.track];
      at = round_up(at, page_bytes) +
           (from.from->page_offset() + page_bytes - partial.size() % page_bytes) % page_bytes;
      char* const start = memory.data() + at;
      at += partial.size() + each.num_bytes;
      invariant(at <= memory.size(), "a load fits its buffer");
      lanes_[from.lane].push_back(
          &reads_.emplace_back(read{each, start, partial.copy(start, partial.size())}));
    }
  }

  void start(const loader& owner) {
    for (const auto& lane : lanes_) {
      readers_.push_back(start_thread([this, &owner, &lane](const std::stop_token& stop) {
        read_lane(owner, lane.second, stop);
      }));
    }
  }

  void read_here(const loader& owner) {
    for (const auto& lane : lanes_) read_lane(owner, lane.second, owner.stop());
  }

  std::vector<read> wait(const std::stop_token& stop) {
    for (std::jthread& reader : readers_) {
      // A pipe may stay silent for good.
      const std::stop_callback pass_on(
          stop, [source = reader.get_stop_source()]() mutable { source.request_stop(); });
      reader.join();
    }
    if (failure_) std::rethrow_exception(failure_);
    return std::move(reads_);
  }

private:
  void read_lane(const loader& owner, const std::vector<read*>& own, const std::stop_token& stop) {
    try {
      for (read* const each : own) {
        each->new_bytes = owner.tracks_[each->wanted.track].from->read(
            {each->start + each->held_bytes, each->wanted.num_bytes}, stop);
      }
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (!failure_) failure_ = std::current_exception();
    }
  }

  std::vector<read> reads_;
  std::map<std::size_t, std::vector<read*>> lanes_;
  std::mutex mutex_;
  std::exception_ptr failure_;
  std::vector<std::jthread> readers_;
};

loader::loader(std::span<track> tracks, record_layout layout, std::optional<input_rules> rules)
    : tracks_(tracks), layout_(layout), rules_(std::move(rules)), partials_(tracks.size()) {
  for (const track& each : tracks) num_lanes_ = std::max(num_lanes_, each.lane + 1);
}

loader::loader(source& from, record_layout layout, std::optional<input_rules> rules)
    : single_{{&from}}, tracks_(single_), layout_(layout), rules_(std::move(rules)), partials_(1) {}

std::uint64_t loader::read_bytes() const {
  std::uint64_t total = held_bytes();
  for (const track& each : tracks_) total += each.loaded_bytes;
  return total;
}

std::optional<std::uint64_t> loader::bytes_left() const {
  std::uint64_t total = 0;
  for (const track& each : tracks_) {
    if (each.ended) continue;
    const std::optional<std::uint64_t> size = each.from->size();
    if (!size) return std::nullopt;
    total += *size - each.loaded_bytes;
  }
  return total;
}

std::size_t loader::held_bytes() const {
  std::size_t total = 0;
  for (const std::string& partial : partials_) total += partial.size();
  return total;
}

std::string_view loader::peek(std::size_t num_bytes) {
  std::string& start = partials_.front();
  start.resize(num_bytes);
  start.resize(tracks_.front().from->read(start, stop()));
  return start;
}

std::vector<portion> loader::schedule(const limits& bounds, std::uint64_t most_bytes) {
  std::vector<unread_track> open;
  for (std::size_t index = 0; index < tracks_.size(); ++index) {
    const track& each = tracks_[index];
    if (each.ended || starved_.value_or(index) != index) continue;
    const std::uint64_t taken = each.loaded_bytes + partials_[index].size();
    const std::optional<std::uint64_t> size = each.from->size();
    open.push_back({index, each.lane, size.value_or(std::max(each.guessed_bytes, taken)) - taken,
                    size.has_value()});
  }
  starved_.reset();
  invariant(held_bytes() < bounds.load_bytes, "partial records leave room in a load");
  std::vector<portion> portions =
      schedule_load(open, std::min<std::uint64_t>(bounds.load_bytes - held_bytes(), most_bytes));
  for (portion& each : portions) {
    source& from = *tracks_[each.track].from;
    from.get_ready();
    if (bounds.end_on_pages && !each.reaches_end && each.num_bytes != most_bytes &&
        each.num_bytes > page_bytes)
      each.num_bytes -= (from.page_offset() + each.num_bytes) % page_bytes;
  }
  return portions;
}

std::vector<segment> loader::finish(pending_load& pending, const limits& bounds,
                                    std::uint64_t& most_bytes) {
  std::vector<segment> load;
  for (const pending_load::read& each : pending.wait(stop())) {
    track& from = tracks_[each.wanted.track];
    most_bytes -= each.new_bytes;
    from.ended = each.wanted.reaches_end || each.new_bytes < each.wanted.num_bytes;
    const std::span<char> records = take_whole_records(
        each.wanted.track, {each.start, each.held_bytes + each.new_bytes}, bounds.load_bytes);
    if (!records.empty()) load.push_back({records, from.origin});
  }
  return load;
}

std::vector<segment> loader::read_load(const limits& bounds, buffer& memory) {
  std::uint64_t most_bytes = bounds.max_bytes;
  pending_load pending(*this, bounds, most_bytes, memory);
  pending.read_here(*this);
  return finish(pending, bounds, most_bytes);
}

buffer loader::run(limits bounds, const visitor& visit) {
  if (const std::size_t needed = room_for_a_line(bounds.load_bytes); needed > bounds.load_bytes) {
    bounds.load_bytes = needed;
    bounds.max_loads = 1;
  }
  buffer current;
  buffer other;
  std::uint64_t most_bytes = bounds.max_bytes;
  std::optional<pending_load> pending;
  pending.emplace(*this, bounds, most_bytes, current).start(*this);
  for (std::uint64_t loads = 1; pending; ++loads) {
    const std::vector<segment> load = finish(*pending, bounds, most_bytes);
    pending.reset();

    const bool last = at_end() || most_bytes == 0;
    const bool enough = loads >= bounds.max_loads || (bounds.enough != nullptr && *bounds.enough);
    if (!last && !enough && held_bytes() <= bounds.load_bytes / 2)
      pending.emplace(*this, bounds, most_bytes, other).start(*this);
    else other = buffer();
    if (!load.empty() || last) visit(load, last);
    std::swap(current, other);
  }
  return other;
}

void loader::for_each_segment(const limits& bounds,
                              const std::function<void(std::span<char>)>& visit) {
  run(bounds, [&](std::span<const segment> load, bool /*last*/) {
    for (const segment& each : load) visit(each.records);
  });
}

std::span<char> loader::take_whole_records(std::size_t index, std::span<char> loaded,
                                           std::size_t load_bytes) {
  track& from = tracks_[index];
  const std::size_t whole = layout_.whole_bytes(view(loaded));
  if (layout_.fixed_bytes == 0) check_lines(from, view(loaded), whole);
  std::string_view partial = view(loaded.subspan(whole));
  if (from.ended && !partial.empty()) throw io_error("the input changed while it was being read");
  from.loaded_bytes += whole;
  if (num_lanes_ > 1) {
    // The budget has room for two long partial records, and not for one in each lane.
    const std::size_t held = held_bytes() - partials_[index].size() + partial.size();
    const bool is_too_much = !rules_ || held > std::min(2 * rules_->max_line_bytes, load_bytes / 4);
    const bool outgrew_a_load = whole == 0 && partial.size() > load_bytes / 2;
    if (is_too_much && partial.size() > load_bytes / 16 / num_lanes_ && !outgrew_a_load &&
        from.from->take_back())
      partial = {};
    if (whole == 0 && !from.ended && (outgrew_a_load || !starved_)) starved_ = index;
  }
  std::string(partial).swap(partials_[index]); // Assigning would keep the room of a long one.
  return loaded.first(whole);
}

void loader::check_lines(const track& from, std::string_view loaded,
                         std::size_t whole_bytes) const {
  if (!rules_) return;
  const std::size_t limit = rules_->max_line_bytes;
  std::size_t at = 0;
  while (at < whole_bytes) {
    const std::size_t step = layout_.whole_bytes(loaded.substr(at, limit));
    if (step == 0) break;
    at += step;
  }
  if (loaded.size() - at < limit) return;

  const std::uint64_t number = *rules_->num_records + layout_.count(loaded.substr(0, at));
  // Read on to the line's end, to say which budget would do.
  std::uint64_t length = 0;
  std::string more(64 * kib, '\0');
  for (std::string_view rest = loaded.substr(at); !rest.empty() && length < gib;
       rest = {more.data(), from.from->read(more, stop())}) {
    const std::size_t end = rest.find(layout_.terminator);
    length += std::min(end, rest.size());
    if (end != std::string_view::npos) break;
  }
  throw line_too_long(from.from->locate(from.loaded_bytes + at, number, stop()), length, limit);
}

} // namespace squaresort::detail
