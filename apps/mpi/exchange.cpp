#include "mpi/exchange.hpp"

#include "mpi/shared_pivots.hpp"

#include <numeric>

namespace squaresort::mpi {
namespace {

using namespace detail;

/// Counts records' bytes, and writes them if it has somewhere to.
class counting_sink final : public sink {
public:
  counting_sink(const record_layout& layout, file_writer* to) : layout_(layout), to_(to) {}

  void prepare(parcel& records) const override {
    records.num_records = layout_.count(records.bytes);
  }
  void commit(parcel& records) override {
    num_bytes += records.bytes.size();
    num_records += records.num_records;
    if (to_ != nullptr) records.position = to_->claim(records.bytes.size());
  }
  void fill(const parcel& records) override {
    if (to_ != nullptr) to_->fill(records.position, records.bytes);
  }

  std::uint64_t num_bytes = 0;
  std::uint64_t num_records = 0;

private:
  record_layout layout_;
  file_writer* to_;
};

/// Puts consecutive parts together again.
slice_list join(std::span<const slice_list> parts) {
  slice_list joined = parts.front();
  for (std::size_t i = 0; i < joined.size(); ++i)
    joined[i] = {joined[i].begin(), parts.back()[i].end()};
  return joined;
}

} // namespace

bucket_exchange::bucket_exchange(communicator& world, sort_context& context, piece_sorter& workers,
                                 file_writer& output, std::size_t memory_bytes,
                                 std::uint64_t first_offset)
    : world_(world), context_(context), workers_(workers), output_(output),
      sample_bytes_(memory_bytes / 24), received_(world.least(memory_bytes - 3 * sample_bytes_)),
      output_size_(first_offset) {}

void bucket_exchange::round(slice_list slices) {
  std::vector<slice_list> parts = divide_among_ranks(world_, context_.order, std::move(slices),
                                                     sample_bytes_, num_divisions_++);
  std::vector<std::uint64_t> arriving(parts.size());
  for (std::size_t rank = 0; rank < parts.size(); ++rank)
    arriving[rank] = rank == world_.rank() ? 0 : total_bytes(parts[rank]);
  world_.sum_each(arriving);
  if (std::ranges::max(arriving) <= received_.size()) return write(exchange(std::move(parts)));

  // The sample was too thin, as with very long records. Each half gets a round of its own.
  round(join(std::span(parts).first(parts.size() / 2)));
  round(join(std::span(parts).subspan(parts.size() / 2)));
}

slice_list bucket_exchange::exchange(std::vector<slice_list> parts) {
  const unsigned size = world_.size();
  const unsigned rank = world_.rank();
  parts.resize(size);
  std::vector<slice_list> by_origin(size);
  by_origin[rank] = parts[rank];
  std::span<char> room = received_.span();
  for (unsigned step = 1; step < size; ++step) {
    const unsigned to = (rank + step) % size;
    const unsigned from = (rank + size - step) % size;
    by_origin[from] = world_.swap_slices(to, parts[to], from, room);
    room = room.subspan(total_bytes(by_origin[from]));
  }
  slice_list bucket;
  for (const slice_list& slices : by_origin)
    bucket.insert(bucket.end(), slices.begin(), slices.end());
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

void bucket_exchange::write(const slice_list& bucket) {
  const std::string before = context_.unique ? pass_last_record(bucket) : "";
  const auto sort_into = [&](file_writer* to) {
    counting_sink counter(context_.order.traits.layout, to);
    output_writer writer(context_.order, counter);
    writer.last_record = before;
    workers_.stream(bucket, writer);
    if (to != nullptr) own_records_ += counter.num_records;
    return counter.num_bytes;
  };
  // With --unique a bucket's size shows only once it is sorted. Sorting twice in memory is cheaper
  // than another pass over the disks. The last rank's size matters to nobody in this round.
  const bool is_last = world_.rank() + 1 == world_.size();
  const std::vector<std::uint64_t> sizes =
      world_.all_gather(is_last           ? 0
                        : context_.unique ? sort_into(nullptr)
                                          : total_bytes(bucket));
  const std::uint64_t offset =
      output_size_ + std::reduce(sizes.begin(), sizes.begin() + world_.rank());
  if (offset != output_.position()) output_.seek(offset);
  output_size_ += world_.sum(sort_into(&output_));
}

} // namespace squaresort::mpi
