#include "cluster/exchange.hpp"

#include <atomic>

namespace squaresort::detail {
namespace {

struct record_dropper final : piece_consumer {
  void commit(piece& /*sorted*/) override {}
};

/// Puts consecutive parts together again.
slice_groups join(std::span<const slice_groups> parts) {
  slice_groups joined = parts.front();
  for (std::size_t group = 0; group < joined.size(); ++group) {
    for (std::size_t i = 0; i < joined[group].size(); ++i)
      joined[group][i] = {joined[group][i].begin(), parts.back()[group][i].end()};
  }
  return joined;
}

/// The groups as one list, in which an empty slice ends each.
slice_list flatten(const slice_groups& groups) {
  slice_list flat;
  for (const slice_list& slices : groups) {
    std::ranges::remove_copy(slices, std::back_inserter(flat), std::string_view());
    flat.emplace_back();
  }
  return flat;
}

} // namespace

std::uint64_t restored_bytes(const file_format& format, piece_sorter& workers,
                             const slice_list& slices) {
  if (!format.traits().carries_keys) return total_bytes(slices);
  slice_list portions;
  for (std::string_view rest : slices) {
    for (; !rest.empty(); rest.remove_prefix(portions.back().size()))
      portions.push_back(format.layout().front(rest, 64 * kib));
  }
  std::vector<std::string> rooms(workers.pool().size());
  std::atomic<std::uint64_t> total = 0;
  workers.pool().for_each(portions.size(), [&](std::size_t index, unsigned worker) {
    total += format.restore(portions[index], rooms[worker]).size();
  });
  return total;
}

bucket_exchange::bucket_exchange(messenger& world, sort_context& context, const file_format& format,
                                 std::deque<stretch_sink>& sinks, bool stages,
                                 std::size_t memory_bytes)
    : world_(world), context_(context), format_(format), sinks_(sinks), stages_(stages),
      sample_bytes_(memory_bytes / 24), received_(world.least(memory_bytes - 3 * sample_bytes_)) {}

void bucket_exchange::deliver(piece_sorter& workers, std::span<delivery> buckets,
                              std::size_t piece_bytes) {
  slice_groups groups;
  for (delivery& each : buckets) groups.push_back(std::move(each.slices));
  const auto holding = [buckets](slice_groups slices) {
    for (std::size_t i = 0; i < buckets.size(); ++i) buckets[i].slices = std::move(slices[i]);
    return buckets;
  };
  std::vector<slice_groups> parts = divide_among_ranks(world_, context_.order, std::move(groups),
                                                       sample_bytes_, num_divisions_++);
  std::vector<std::uint64_t> arriving(parts.size());
  for (std::size_t rank = 0; rank < parts.size(); ++rank)
    arriving[rank] = rank == world_.rank() ? 0 : total_bytes(parts[rank]);
  world_.sum_each(arriving);
  if (std::ranges::max(arriving) <= received_.size())
    return write(workers, holding(exchange(std::move(parts))), piece_bytes);

  // The sample was too thin, as with very long records. Each half gets a round of its own.
  deliver(workers, holding(join(std::span(parts).first(parts.size() / 2))), piece_bytes);
  deliver(workers, holding(join(std::span(parts).subspan(parts.size() / 2))), piece_bytes);
}

slice_groups bucket_exchange::exchange(std::vector<slice_groups> parts) {
  const unsigned size = world_.size();
  const unsigned rank = world_.rank();
  slice_groups bucket(parts.front().size());
  parts.resize(size);
  std::vector<slice_list> by_origin(size);
  by_origin[rank] = flatten(parts[rank]);
  std::span<char> room = received_.span();
  for (unsigned step = 1; step < size; ++step) {
    const unsigned to = (rank + step) % size;
    const unsigned from = (rank + size - step) % size;
    by_origin[from] = world_.swap_slices(to, flatten(parts[to]), from, room);
    room = room.subspan(total_bytes(by_origin[from]));
  }
  for (const slice_list& slices : by_origin) {
    auto group = bucket.begin();
    for (const std::string_view each : slices) {
      if (each.empty()) ++group;
      else group->push_back(each);
    }
  }
  return bucket;
}

/// Returns the greatest record before `bucket`, and tells the next rank the greatest so far.
std::string bucket_exchange::pass_last_record(const slice_list& bucket) {
  const unsigned rank = world_.rank();
  std::string before = rank == 0 ? std::move(last_record_) : world_.receive(rank - 1);
  slice_list so_far = bucket;
  so_far.push_back(before);
  const std::string_view greatest = greatest_record(context_.order, so_far);
  if (world_.size() > 1) world_.send((rank + 1) % world_.size(), greatest);
  if (rank == 0)
    last_record_ = world_.size() > 1 ? world_.receive(world_.size() - 1) : std::string(greatest);

  return before;
}

void bucket_exchange::count_towards_limit(piece_sorter& workers, const delivery& bucket) {
  // How many are unique shows only once they are sorted. Twice in memory is cheaper than another
  // pass.
  record_dropper counter;
  counter.last_record = bucket.to->last_record;
  if (context_.unique) workers.stream(bucket.slices, counter);
  else
    for (const std::string_view each : bucket.slices)
      counter.num_records += format_.layout().count(each);
  std::uint64_t before = counter.num_records;
  world_.sum_each_before({&before, 1});
  bucket.to->num_records = num_records_ + before;
  num_records_ += world_.sum(counter.num_records);
}

void bucket_exchange::place(std::span<const delivery> buckets,
                            const std::function<std::uint64_t(const delivery&)>& size_of) {
  std::vector<std::uint64_t> sizes;
  for (const delivery& each : buckets) sizes.push_back(size_of(each));
  std::vector<std::uint64_t> before = sizes;
  world_.sum_each_before(before);
  world_.sum_each(sizes);
  for (std::size_t i = 0; i < buckets.size(); ++i) {
    stretch_sink& own = sinks_[buckets[i].part];
    own.move_to(own.end_offset + before[i]);
    own.end_offset += sizes[i];
  }
}

void bucket_exchange::write(piece_sorter& workers, std::span<delivery> buckets,
                            std::size_t piece_bytes) {
  piece_consumer& first = *buckets.front().to;
  if (context_.unique) first.last_record = pass_last_record(buckets.front().slices);
  if (context_.limit) count_towards_limit(workers, buckets.front());
  if (!stages_)
    place(buckets,
          [&](const delivery& each) { return restored_bytes(format_, workers, each.slices); });
  team::deliver(workers, buckets, piece_bytes);
  if (stages_)
    place(buckets, [this](const delivery& each) { return sinks_[each.part].staged_bytes(); });
  first.num_records = num_records_; // So all ranks stop in the same round.
}

} // namespace squaresort::detail
