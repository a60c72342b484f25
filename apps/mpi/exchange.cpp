#include "mpi/exchange.hpp"

#include "engine/output/output_writer.hpp"

#include <atomic>

namespace squaresort::mpi {
namespace {

using namespace detail;

/// Counts the bytes that records take in a file, and writes them if it has somewhere to.
class counting_sink final : public sink {
public:
  counting_sink(const file_format& format, destination* to) : format_(format), to_(to) {}

  void prepare(parcel& records) const override {
    records.num_records = format_.layout().count(records.bytes);
    records.bytes = format_.writer->restore(records.bytes, records.room);
  }
  void commit(parcel& records) override {
    num_bytes += records.bytes.size();
    if (to_ == nullptr) return;
    to_->own_records += records.num_records;
    records.position = to_->writer->claim(records.bytes.size());
  }
  void fill(const parcel& records) override {
    if (to_ != nullptr) to_->writer->fill(records.position, records.bytes);
  }

  std::uint64_t num_bytes = 0;

private:
  const file_format& format_;
  destination* to_;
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
  if (!format.writer->copies()) return detail::total_bytes(slices);
  slice_list portions;
  for (std::string_view rest : slices) {
    for (; !rest.empty(); rest.remove_prefix(portions.back().size()))
      portions.push_back(format.layout().front(rest, 64 * kib));
  }
  std::vector<std::string> rooms(workers.pool().size());
  std::atomic<std::uint64_t> total = 0;
  workers.pool().for_each(portions.size(), [&](std::size_t index, unsigned worker) {
    total += format.writer->restore(portions[index], rooms[worker]).size();
  });
  return total;
}

bucket_exchange::bucket_exchange(communicator& world, sort_context& context, piece_sorter& workers,
                                 const file_format& format, std::size_t memory_bytes)
    : world_(world), context_(context), workers_(workers), format_(format),
      sample_bytes_(memory_bytes / 24), received_(world.least(memory_bytes - 3 * sample_bytes_)) {}

void bucket_exchange::round(slice_groups groups, std::span<destination> to) {
  std::vector<slice_groups> parts = divide_among_ranks(world_, context_.order, std::move(groups),
                                                       sample_bytes_, num_divisions_++);
  std::vector<std::uint64_t> arriving(parts.size());
  for (std::size_t rank = 0; rank < parts.size(); ++rank)
    arriving[rank] = rank == world_.rank() ? 0 : total_bytes(parts[rank]);
  world_.sum_each(arriving);
  if (std::ranges::max(arriving) <= received_.size()) return write(exchange(std::move(parts)), to);

  // The sample was too thin, as with very long records. Each half gets a round of its own.
  round(join(std::span(parts).first(parts.size() / 2)), to);
  round(join(std::span(parts).subspan(parts.size() / 2)), to);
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
    room = room.subspan(detail::total_bytes(by_origin[from]));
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

std::uint64_t bucket_exchange::sort(const slice_list& slices, const std::string& before,
                                    destination* to) {
  counting_sink counter(format_, to);
  output_writer writer(context_.order, counter);
  writer.last_record = before;
  workers_.stream(slices, writer);
  return counter.num_bytes;
}

void bucket_exchange::write(const slice_groups& bucket, std::span<destination> to) {
  const std::string before = context_.unique ? pass_last_record(bucket.front()) : "";
  // With --unique a bucket's size shows only once it is sorted. Sorting twice in memory is cheaper
  // than another pass over the disks. The last rank's size matters to nobody in this round.
  std::vector<std::uint64_t> sizes(bucket.size());
  for (std::size_t i = 0; i < bucket.size() && world_.rank() + 1 < world_.size(); ++i) {
    sizes[i] = context_.unique ? sort(bucket[i], before, nullptr)
                               : restored_bytes(format_, workers_, bucket[i]);
  }
  world_.sum_each_before(sizes);
  for (std::size_t i = 0; i < bucket.size(); ++i) {
    const std::uint64_t offset = to[i].offset + std::exchange(sizes[i], 0);
    if (bucket[i].empty()) continue;
    if (offset != to[i].writer->position()) to[i].writer->seek(offset);
    sizes[i] = sort(bucket[i], before, &to[i]);
  }
  world_.sum_each(sizes);
  for (std::size_t i = 0; i < bucket.size(); ++i) to[i].offset += sizes[i];
}

} // namespace squaresort::mpi
