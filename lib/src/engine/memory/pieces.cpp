#include "engine/memory/pieces.hpp"

#include "engine/memory/group_reducer.hpp"
#include "engine/memory/record_limiter.hpp"
#include "support/invariant.hpp"

namespace squaresort::detail {
namespace {

bool already_in_order(const record_order& order, const slice_list& slices) {
  const record_layout& layout = order.traits.layout;
  return std::ranges::adjacent_find(slices, [&](std::string_view a, std::string_view b) {
           return order.less(layout.first(b), layout.last(a));
         }) == slices.end();
}

} // namespace

std::span<char> piece::edit() {
  invariant(records.size() <= memory.size(), "a piece fits its slot");
  if (records.data() != memory.data())
    records = {memory.data(), records.copy(memory.data(), memory.size())};
  return memory.first(records.size());
}

piece_sorter::piece_sorter(sort_context& context, const sort_plan& plan)
    : context_(context), piece_bytes_(plan.piece_bytes), memory_(plan.workspace_bytes),
      slots_(plan.num_slots()), pool_(plan.threads, context.settings.environment.meter) {
  std::size_t at = 2 * piece_bytes_ * plan.threads;
  for (piece& slot : slots_) {
    slot.memory = memory_.span().subspan(at, piece_bytes_);
    slot.packed = memory_.span().subspan(at + piece_bytes_, piece_bytes_);
    at += slot.memory.size() + slot.packed.size();
  }
}

std::span<char> piece_sorter::workspace(unsigned worker) const {
  return memory_.span().subspan(2 * piece_bytes_ * worker, 2 * piece_bytes_);
}

slice_list piece_sorter::sort_chunks(std::span<char> records, bool is_input) {
  return std::move(sort_chunks(std::array{segment{records}}, is_input).front());
}

slice_list piece_sorter::sort_chunks(std::span<char> records, bool is_input,
                                     std::size_t chunk_bytes) {
  return std::move(sort_chunks(std::array{segment{records}}, is_input, chunk_bytes).front());
}

std::vector<slice_list> piece_sorter::sort_chunks(std::span<const segment> load, bool is_input) {
  const record_order::properties& traits = context_.order.traits;
  using enum record_order::in_place;
  if (load.empty()) return {};
  const segment& longest =
      *std::ranges::max_element(load, {}, [](const segment& each) { return each.records.size(); });
  const std::size_t most_bytes =
      context_.order.chunk_bytes(view(longest.records), workspace(0).size());
  if (traits.sorts == never) return sort_chunks(load, is_input, piece_bytes_);
  const std::size_t size = total_bytes(load);
  const std::size_t num_chunks = round_up(size / most_bytes + 1, pool_.size());
  return sort_chunks(load, is_input, round_up(size / num_chunks + 1, traits.layout.fixed_bytes));
}

std::vector<slice_list> piece_sorter::sort_chunks(std::span<const segment> load, bool is_input,
                                                  std::size_t chunk_bytes) {
  const record_order& order = context_.order;
  std::vector<std::span<char>> chunks;
  std::vector<slice_list> sorted;
  for (const segment& each : load) {
    slice_list& own = sorted.emplace_back();
    for (std::span<char> rest = each.records; !rest.empty();
         rest = rest.subspan(own.back().size())) {
      own.push_back(order.traits.layout.front(view(rest), chunk_bytes));
      chunks.push_back(rest.first(own.back().size()));
    }
  }
  std::atomic<std::uint64_t> num_records = 0;
  pool_.for_each(chunks.size(), [&](std::size_t index, unsigned worker) {
    context_.check_stop();
    const std::span<char> chunk = chunks[index];
    if (is_input) num_records += order.traits.layout.count(view(chunk));
    if (is_input && order.traits.recodes) order.encode(chunk);
    if (chunk.size() <= chunk_bytes) sort_chunk(chunk, worker); // A longer one is a single record.
  });
  context_.figures.records += num_records;
  if (is_input) context_.figures.input_bytes += total_bytes(load);
  return sorted;
}

void piece_sorter::sort_chunk(std::span<char> chunk, unsigned worker) {
  const record_order& order = context_.order;
  if (order.traits.sorts != record_order::in_place::never)
    return order.sort_in_place(chunk, workspace(worker));

  // Very short records overflow the workspace. Then parts that fit are sorted, and cut into pieces.
  char* const out = slots_[worker].memory.data();
  slice_list parts;
  std::size_t part_bytes = chunk.size();
  for (std::size_t done = 0; done < chunk.size();) {
    const std::string_view part = order.traits.layout.front(view(chunk.subspan(done)), part_bytes);
    if (order.sort({&part, 1}, false, out, workspace(worker))) {
      std::memcpy(&chunk[done], out, part.size());
      parts.push_back(part);
      done += part.size();
    } else {
      part_bytes = part.size() / 2 + 1;
    }
  }
  if (parts.size() > 1) std::copy(out, sort_slices(parts, out, worker), chunk.data());
}

char* piece_sorter::sort_slices(const slice_list& slices, char* out, unsigned worker) {
  const std::size_t size = total_bytes(slices);
  invariant(size <= piece_bytes_, "slices fit a piece");
  if (already_in_order(context_.order, slices)) return concatenate(slices, out);

  if (context_.order.sort(slices, true, out, workspace(worker))) return out + size;
  for (piece_cutter finer(context_.order, slices, size * 3 / 4); !finer.empty();)
    out = sort_slices(finer.next(), out, worker);
  return out;
}

void piece_sorter::sort_piece(const piece_cutter::stretch& from, piece& result, unsigned worker) {
  context_.check_stop();
  char* const out = result.memory.data();
  result.records = from.slices.size() == 1
                       ? from.slices.front()
                       : std::string_view(out, sort_slices(from.slices, out, worker));
  result.before = from.before;
}

void piece_sorter::stream(slice_list slices, piece_consumer& consumer) {
  stream({std::move(slices)}, std::array{&consumer}, piece_bytes_);
}

void piece_sorter::finish(piece_consumer& consumer) {
  if (context_.order.traits.is_counted)
    stream(std::vector<slice_list>(1), std::array{&consumer}, piece_bytes_, true);
}

void piece_sorter::stream(std::vector<slice_list> lists, std::span<piece_consumer* const> consumers,
                          std::size_t piece_bytes, bool is_last) {
  invariant(piece_bytes <= piece_bytes_, "pieces fit their slots");
  std::deque<group_reducer> reducers;
  std::deque<record_limiter> limiters;
  std::deque<piece_cutter> cutters;
  std::vector<piece_flow::feed> feeds;
  for (std::size_t i = 0; i < lists.size(); ++i) {
    piece_consumer* to = consumers[i];
    std::optional<std::string_view> before;
    if (context_.unique)
      before = reducers.emplace_back(context_.order, lists[i], *to, is_last).before();
    if (context_.limit) to = &limiters.emplace_back(context_, lists[i], *to);
    if (context_.unique) reducers.back().pass_to(*std::exchange(to, &reducers.back()));
    feeds.push_back(
        {&cutters.emplace_back(context_.order, std::move(lists[i]), piece_bytes, before), to});
  }
  run(std::move(feeds), SIZE_MAX);
}

void piece_sorter::run(std::vector<piece_flow::feed> feeds, std::size_t most_pieces) {
  piece_flow flow(std::move(feeds), slots_, std::bind_front(&piece_sorter::sort_piece, this),
                  most_pieces, context_.settings.environment.meter);
  pool_.run([&](unsigned worker) { flow.work(worker, workspace(worker)); });
}

} // namespace squaresort::detail
