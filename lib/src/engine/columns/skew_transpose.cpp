#include "engine/columns/skew_transpose.hpp"

#include "support/invariant.hpp"

#include <atomic>

namespace squaresort::detail {
namespace {

/// Enough for any record type.
constexpr std::size_t record_alignment = 64;

char* align_up(char* address, std::size_t unit) {
  const auto value = reinterpret_cast<std::uintptr_t>(address);
  return address + (round_up(value, unit) - value);
}

/// The buffer is mapped memory, so no sanitizer would see an overrun.
void require_room(const buffer& memory, const char* end) {
  invariant(end <= memory.data() + memory.size(), "a bucket fits its buffer");
}

skew_transpose::settings with_cursors(skew_transpose::settings chosen,
                                      std::span<const column> columns) {
  if (chosen.cursors.empty()) chosen.cursors = whole_columns(columns);
  invariant(chosen.cursors.size() == columns.size(), "each column has a cursor");
  return chosen;
}

} // namespace

skew_transpose::skew_transpose(const record_order& order, piece_sorter& workers,
                               std::span<column> columns, settings chosen)
    : order_(order), workers_(workers), columns_(columns),
      settings_(with_cursors(std::move(chosen), columns)),
      plan_(plan_transpose(settings_.memory_bytes, weight_of(columns))),
      sampler_(order, columns, settings_.cursors, plan_), surplus_(columns.size()) {}

void skew_transpose::start() {
  if (!std::exchange(started_, true)) start_reading(buckets_.front());
}

std::optional<slice_list> skew_transpose::next() {
  if (ended_) return std::nullopt;
  start();
  bucket& current = buckets_.at(num_read_ % 2);
  bucket& other = buckets_.at(++num_read_ % 2);

  // The surplus moves out of the other buffer, to just before the frames that continue it.
  for (std::size_t index = 0; index < surplus_.size(); ++index) {
    invariant(surplus_[index].size() <= columns_[index].max_body_bytes,
              "a surplus fits the room before its column's frames");
    char* const start = current.carry_ends[index] - surplus_[index].size();
    surplus_[index] = {start, surplus_[index].copy(start, surplus_[index].size())};
  }
  ended_ = !current.bound;
  // The calling thread first sets off the next bucket's reads, while the others begin to unpack.
  workers_.pool().for_each(
      current.batches.size(),
      [&](std::size_t index, unsigned worker) { unpack(current.batches[index], worker); },
      [&] {
        if (!ended_) start_reading(other);
      });
  for (const batch& each : current.batches) {
    const sample& first = each.frames.front();
    column& source = columns_[first.column];
    source.data.release_before(first.place.stored_offset + each.stored_bytes, settings_.scratch,
                               columns_.size());
    source.index.release_before(source.index.size() - sampler_.index_bytes_left(first.column),
                                settings_.scratch, columns_.size());
  }
  return cut(current);
}

void skew_transpose::start_reading(bucket& into) {
  if (into.memory.size() == 0) into.memory = buffer(plan_.buffer_bytes);
  into.batches.clear();
  into.bound = sampler_.propose(std::exchange(into.frames, {}));
  if (settings_.agree) into.bound = settings_.agree(std::move(into.bound));
  into.frames = sampler_.take(into.bound ? &*into.bound : nullptr);
  std::ranges::sort(into.frames, {}, [](const sample& frame) {
    return std::pair(frame.column, frame.place.raw_offset);
  });

  into.carry_ends.clear();
  char* at = into.memory.data();
  std::span<const sample> frames = into.frames;
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    at = align_up(at + columns_[index].max_body_bytes, record_alignment);
    require_room(into.memory, at);
    into.carry_ends.push_back(at);
    while (!frames.empty() && frames.front().column == index) at = start_batch(into, frames, at);
  }
}

/// Takes one batch off the front of `frames`, places it at `at`, and returns where it ends.
char* skew_transpose::start_batch(bucket& into, std::span<const sample>& frames, char* at) {
  batch& next = into.batches.emplace_back();
  const sample& first = frames.front();
  std::size_t count = 0;
  for (; count < frames.size() && frames[count].column == first.column &&
         next.raw_bytes < plan_.batch_bytes;
       ++count) {
    invariant(frames[count].header.stored_bytes <= frames[count].header.body_bytes,
              "no frame grows when it is packed");
    next.raw_bytes += frames[count].header.raw_bytes();
    next.stored_bytes += frames[count].header.stored_bytes;
  }
  next.frames = frames.first(count);
  frames = frames.subspan(count);

  // The stored bytes end where the records will, or later. No frame grows when packed, so
  // unpacking from the front never overtakes them.
  next.records = at;
  next.stored = align_up(at + next.raw_bytes - next.stored_bytes, page_bytes);
  const std::uint64_t stored_end = first.place.stored_offset + next.stored_bytes;
  char* const end = next.stored + scratch_stream::read_bytes(first.place.stored_offset, stored_end);
  require_room(into.memory, end);
  columns_[first.column].data.start_read(next.reads, first.place.stored_offset, stored_end,
                                         next.stored);
  return end;
}

void skew_transpose::unpack(batch& loaded, unsigned worker) {
  const sample& first = loaded.frames.front();
  loaded.reads.wait();
  std::string_view stored = columns_[first.column].data.finish_read(
      first.place.stored_offset, first.place.stored_offset + loaded.stored_bytes, loaded.stored);
  char* out = loaded.records;
  for (const sample& each : loaded.frames) {
    unpack_frame({each.header, each.record, stored.substr(0, each.header.stored_bytes)}, out,
                 workers_.workspace(worker));
    stored.remove_prefix(each.header.stored_bytes);
    out += each.header.raw_bytes();
  }
}

slice_list skew_transpose::cut(bucket& loaded) {
  slice_list slices;
  slice_columns_.clear();
  auto next_batch = loaded.batches.begin();
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    column_cursor& cursor = settings_.cursors[index];
    const std::size_t first_slice = slices.size();
    slices.push_back(surplus_[index]);
    // Only the last frame's body can reach past the pivot.
    std::size_t undecided = surplus_[index].size();
    for (; next_batch != loaded.batches.end() && next_batch->frames.front().column == index;
         ++next_batch) {
      const std::uint64_t start = next_batch->frames.front().place.raw_offset;
      const sample& last = next_batch->frames.back();
      const std::uint64_t begin = std::max(start, cursor.begin);
      const std::uint64_t end = std::min(start + next_batch->raw_bytes, cursor.end);
      const std::string_view records(next_batch->records + (begin - start), end - begin);
      undecided = end - std::max(begin, last.place.raw_offset + last.header.sample_bytes);
      cursor.frame = last.place;
      if (records.data() == slices.back().end())
        slices.back() = {slices.back().begin(), records.end()};
      else slices.push_back(records);
    }

    std::string_view surplus;
    if (const auto own = static_cast<std::int64_t>(index);
        loaded.bound && loaded.bound->column != own) {
      surplus = slices.back().substr(slices.back().size() - undecided);
      surplus.remove_prefix(
          cut_before(order_, surplus, loaded.bound->key, own < loaded.bound->column));
      slices.back().remove_suffix(surplus.size());
    }
    surplus_[index] = surplus;
    cursor.begin += total_bytes(std::span(slices).subspan(first_slice));
    slice_columns_.resize(slices.size(), index);
  }
  return slices;
}

} // namespace squaresort::detail
