#include "engine/columns/selection.hpp"

#include "records/record_walk.hpp"

namespace squaresort::detail {
namespace {

/// Puts pieces one after another in memory that can take them all.
class piece_copier final : public piece_consumer {
public:
  explicit piece_copier(char* out) : out_(out) {}

  void commit(piece& sorted) override {
    sorted.output.position = std::exchange(num_bytes, num_bytes + sorted.records.size());
  }
  void fill(const piece& sorted) override {
    sorted.records.copy(out_ + sorted.output.position, SIZE_MAX);
  }

  std::size_t num_bytes = 0;

private:
  char* out_;
};

/// Moves the records that are less than `pivot` to the front. Returns them, and how many there were
/// in all.
std::pair<std::string_view, std::uint64_t>
keep_less(const record_order& order, std::span<char> chunk, std::string_view pivot) {
  char* out = chunk.data();
  std::uint64_t count = 0;
  for_each_record(view(chunk), order.traits.layout, [&](std::string_view record) {
    ++count;
    if (!order.less(record, pivot)) return true;
    std::memmove(out, record.data(), record.size());
    out += record.size();
    return true;
  });
  return {{chunk.data(), out}, count};
}

} // namespace

selection::selection(sort_context& context, const sort_plan& plan, piece_sorter& workers,
                     column_set& columns)
    : context_(context), plan_(plan), workers_(workers), columns_(columns),
      held_(plan.most_selected_bytes() + plan.selection_load_bytes()), spare_(held_.size()) {}

bool selection::read(loader& input) {
  // Longer loads would only keep the threads waiting for the first.
  const std::size_t load_bytes = std::min(plan_.selection_load_bytes(), 32 * mib * plan_.lanes);
  while (!input.at_end() && !overflowed_) {
    input.run({.load_bytes = load_bytes, .enough = &overflowed_},
              [&](std::span<const segment> load, bool /*last*/) {
                append(filter(load));
                context_.advance(total_bytes(load));
              });
  }
  if (overflowed_ || !plan_.request.keep_input) spill();
  else settle();
  return !overflowed_;
}

void selection::hand_over(buffer& memory, slice_list& chunks) {
  if (kept_bytes_ > 0) chunks = {kept()};
  memory = std::move(held_);
}

slice_list selection::filter(std::span<const segment> load) {
  const record_order& order = context_.order;
  std::vector<std::span<char>> chunks;
  for (const segment& each : load) {
    for (std::span<char> rest = each.records; !rest.empty();
         rest = rest.subspan(chunks.back().size()))
      chunks.push_back(rest.first(order.traits.layout.front(view(rest), 256 * kib).size()));
  }
  slice_list passed(chunks.size());
  std::atomic<std::uint64_t> num_records = 0;
  workers_.pool().for_each(chunks.size(), [&](std::size_t index, unsigned /*worker*/) {
    const std::span<char> chunk = chunks[index];
    if (order.traits.recodes) order.encode(chunk);
    const auto [records, count] =
        pivot_.empty() ? std::pair(view(chunk), order.traits.layout.count(view(chunk)))
                       : keep_less(order, chunk, pivot_);
    passed[index] = records;
    num_records += count;
  });
  context_.figures.records += num_records;
  context_.figures.input_bytes += total_bytes(load);
  return passed;
}

void selection::append(const slice_list& records) {
  const std::size_t size = total_bytes(records);
  if (held_bytes_ + size > held_.size()) settle();
  if (held_bytes_ + size > held_.size()) spill();
  if (size > held_.size()) { // A line has outgrown the budget.
    held_ = buffer(size);
    spare_ = buffer(size);
  }
  std::vector<char*> places{held_.data() + held_bytes_};
  for (const std::string_view each : records) places.push_back(places.back() + each.size());
  workers_.pool().for_each(records.size(), [&](std::size_t index, unsigned /*worker*/) {
    records[index].copy(places[index], SIZE_MAX);
  });
  held_bytes_ += size;
  if (held_bytes_ >= 2 * kept_bytes_) settle();
}

void selection::settle() {
  if (held_bytes_ == kept_bytes_) return;
  slice_list slices =
      workers_.sort_chunks(held_.span().subspan(kept_bytes_, held_bytes_ - kept_bytes_), false);
  slices.insert(slices.begin(), kept());
  piece_copier least(spare_.data());
  workers_.stream(std::move(slices), least);
  std::swap(held_, spare_);
  held_bytes_ = kept_bytes_ = least.num_bytes;
  pivot_ = workers_.has_filled(least) ? context_.order.traits.layout.last(kept()) : "";
}

void selection::spill() {
  settle();
  if (kept_bytes_ > 0) columns_.add({{{kept()}}});
  held_bytes_ = kept_bytes_ = 0;
  pivot_ = {};
  overflowed_ = true;
}

} // namespace squaresort::detail
