#include "mpi/waves.hpp"

#include "support/invariant.hpp"

#include <map>

namespace squaresort::mpi {

using namespace detail;

wave_writer::wave_writer(communicator& world, sort_context& context, const sort_plan& plan,
                         piece_sorter& workers, const file_format& format, shared_output& output)
    : world_(world), context_(context), plan_(plan), workers_(workers), format_(format),
      output_(output),
      // Two buckets are being read, and a third, with some room for chance, arrives from the
      // others.
      exchange_bytes_(world.size() == 1 ? 0 : plan.data_bytes * 2 / 5),
      exchange_(world, context, workers, format, exchange_bytes_) {}

void wave_writer::write(fitted_sort& steps, const row_totals& rows) {
  const fitted_sort::reduced_columns own = steps.reduce(plan_.data_bytes - exchange_bytes_);
  context_.enter("buckets");
  context_.expect(weight_of(own.columns).raw_bytes);
  division found = divide_into_stretches(world_, context_, workers_, own, output_.parts.size());
  stretches_ = std::move(found.stretches);
  find_offsets(rows, own.memory_bytes);
  const std::size_t at_once = context_.unique         ? 1
                              : found.ranks_lie_apart ? world_.size()
                                                      : world_.least(output_.num_devices());
  for (const wave& members : make_waves(at_once, own.memory_bytes)) write(members);
}

/// Neighbours lie on the same rank, so a wave takes stretches that are far apart.
std::vector<wave_writer::wave> wave_writer::make_waves(std::size_t at_once,
                                                       std::size_t memory_bytes) const {
  for (std::size_t count = std::max<std::size_t>(stretches_.size() / at_once, 1);; count *= 2) {
    std::vector<wave> waves(std::min(count, stretches_.size()));
    for (std::size_t index = 0; index < stretches_.size(); ++index)
      waves[index % waves.size()].push_back({index});
    std::uint64_t misfits = 0;
    for (wave& members : waves) misfits += share_memory(members, memory_bytes) ? 0 : 1;
    if (world_.sum(misfits) == 0 || waves.size() == stretches_.size()) return waves;
  }
}

/// Half goes by size, and half in portions that are equal on all ranks. So the stretches keep pace
/// with each other, and the small end of one that lies on a neighbouring rank does not hold it up.
bool wave_writer::share_memory(wave& members, std::size_t memory_bytes) const {
  std::uint64_t total = 0;
  std::uint64_t num_present = 0;
  for (const member& each : members) {
    total += bytes_left(stretches_[each.stretch].cursors);
    num_present += stretches_[each.stretch].columns.empty() ? 0 : 1;
  }
  const std::uint64_t num_portions = world_.greatest(num_present);
  bool fits = true;
  for (member& each : members) {
    const stretch& own = stretches_[each.stretch];
    if (own.columns.empty()) continue;
    each.memory_bytes = (memory_bytes / num_portions +
                         scaled_size(memory_bytes, bytes_left(own.cursors), total).value_or(0)) /
                        2;
    fits = fits && plan_transpose(each.memory_bytes, weight_of(own.columns)).fits;
  }
  return fits;
}

std::vector<std::uint64_t> wave_writer::measure(const row_totals& rows, std::size_t memory_bytes) {
  std::vector<std::uint64_t> sizes;
  sizes.reserve(stretches_.size());
  for (const stretch& each : stretches_) sizes.push_back(bytes_left(each.cursors));
  if (!format_.writer->copies()) return sizes;

  // Records that carry keys have to be read. The largest stretch, which in sorted input is nearly
  // all that a rank has, takes what the others leave.
  const auto largest = static_cast<std::size_t>(std::ranges::max_element(sizes) - sizes.begin());
  sizes.assign(sizes.size(), 0);
  sizes[largest] = rows.restored_bytes;
  for (std::size_t index = 0; index < stretches_.size(); ++index) {
    if (index == largest) continue;
    skew_transpose transpose(context_.order, workers_, stretches_[index].columns,
                             {memory_bytes, consumed_scratch::keep, stretches_[index].cursors});
    while (const std::optional<slice_list> bucket = transpose.next())
      sizes[index] += restored_bytes(format_, workers_, *bucket);
    sizes[largest] -= sizes[index];
  }
  return sizes;
}

void wave_writer::find_offsets(const row_totals& rows, std::size_t memory_bytes) {
  offsets_.assign(stretches_.size(), output_.header_bytes());
  if (stretches_.size() <= output_.parts.size()) return;
  std::vector<std::uint64_t> sizes = measure(rows, memory_bytes);
  world_.sum_each(sizes);
  for (std::size_t index = 0; index < stretches_.size(); ++index) {
    if (shares_part_with_next(index)) offsets_[index + 1] = offsets_[index] + sizes[index];
  }
}

void wave_writer::write(const wave& members) {
  // Scratch is freed from a column's front, which only a single reader can do.
  const consumed_scratch scratch =
      stretches_.size() > 1 ? consumed_scratch::keep : context_.after_last_pass;
  const auto agree = [this](std::optional<pivot> proposed) {
    return agree_on_pivot(world_, context_.order, std::move(proposed));
  };
  std::map<std::size_t, std::unique_ptr<file_writer>> writers;
  for (const member& each : members) writers[stretches_[each.stretch].part];
  for (auto& [part, writer] : writers)
    writer = output_.writer(part, std::max(plan_.ring_bytes / writers.size(), 8 * page_bytes));

  std::deque<skew_transpose> transposes;
  std::vector<destination> places;
  for (const member& each : members) {
    const stretch& own = stretches_[each.stretch];
    transposes.emplace_back(
        context_.order, workers_, own.columns,
        skew_transpose::settings{each.memory_bytes, scratch, own.cursors, agree});
    places.push_back({writers[own.part].get(), offsets_[each.stretch]});
  }
  for (skew_transpose& each : transposes) each.start();

  for (;;) {
    slice_groups buckets;
    bool goes_on = false; // The pivots are agreed, so each stretch ends on all ranks at once.
    for (skew_transpose& each : transposes) {
      std::optional<slice_list> bucket = each.next();
      goes_on = goes_on || bucket;
      buckets.push_back(std::move(bucket).value_or(slice_list()));
    }
    if (!goes_on) break;
    const std::uint64_t size = total_bytes(buckets);
    exchange_.round(std::move(buckets), places);
    ++context_.figures.buckets;
    if (size > 0) context_.advance(size);
  }

  for (auto& [part, writer] : writers) {
    writer->close();
    output_.bytes_written += writer->bytes_written();
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    const std::size_t index = members[i].stretch;
    invariant(!shares_part_with_next(index) || places[i].offset == offsets_[index + 1],
              "a stretch ends where the next begins");
    shared_output::part& part = output_.parts[stretches_[index].part];
    part.size = std::max(part.size, places[i].offset);
    part.own_records += places[i].own_records;
  }
}

} // namespace squaresort::mpi
