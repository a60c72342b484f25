#include "engine/memory/group_table.hpp"

#include "records/counted_record.hpp"
#include "support/byte_marks.hpp"
#include "support/hash.hpp"
#include "support/invariant.hpp"

namespace squaresort::detail {
namespace {

// A slot is 0, or has some bits of a hash above a place. That is one more than an offset among the
// records that are kept, or the number of an arrival.
constexpr std::uint64_t names_an_arrival = std::uint64_t{1} << 43U;
constexpr std::uint64_t place_mask = 2 * names_an_arrival - 1;

/// Slots and records are far apart in memory, so this many are asked for at once.
constexpr std::size_t batch_size = 32;

} // namespace

std::uint64_t* group_table::share::home_of(std::uint64_t hash) const {
  return &slots[(hash & UINT32_MAX) * slots.size() >> 32U];
}

std::uint64_t* group_table::share::find(std::uint64_t* slot, std::uint64_t hash) const {
  for (;; ++slot) {
    if (slot == slots.data() + slots.size()) slot = slots.data();
    if (*slot == 0 || (*slot ^ hash) <= place_mask) return slot;
  }
}

group_table::group_table(const record_order& order, thread_pool& pool, std::size_t memory_bytes)
    : order_(order), pool_(pool), slots_(std::min(memory_bytes / 12, 16 * gib)),
      arrival_memory_(std::min(memory_bytes / 128, mib * pool.size())),
      kept_(memory_bytes - slots_.size() - arrival_memory_.size()) {
  const std::span slots = mutable_values_in<std::uint64_t>(slots_.span());
  const std::size_t each = slots.size() / pool.size();
  for (std::size_t i = 0; i < pool.size(); ++i)
    shares_.push_back({slots.subspan(i * each, each), each / 4 * 3});
}

std::uint64_t group_table::add(std::span<char> records) {
  if (kept_bytes_ == 0 && records.size() > kept_.size()) kept_ = buffer(records.size());
  invariant(records.size() <= room_bytes(), "a load fits its table");
  std::uint64_t count = 0;
  while (!records.empty()) {
    std::vector<chunk> round = begin_round(records);
    // Each thread sees its groups in the order of the input.
    pool_.for_each(shares_.size(), [&](std::size_t index, unsigned /*worker*/) {
      std::array<arrival*, batch_size> batch{};
      std::size_t size = 0;
      for (arrival& each : arrivals_) {
        batch.at(size) = &each;
        size += (each.hash >> 32U & 0xfffU) * shares_.size() >> 12U == index ? 1 : 0;
        if (size == batch.size()) look_up(shares_[index], {batch.data(), std::exchange(size, 0)});
      }
      look_up(shares_[index], {batch.data(), size});
    });
    keep(round);
    count += arrivals_.size();
  }
  return count;
}

std::vector<group_table::chunk> group_table::begin_round(std::span<char>& records) {
  const record_layout& layout = order_.traits.layout;
  const std::span room = mutable_values_in<arrival>(arrival_memory_.span());
  const std::size_t chunk_bytes = std::min(room.size(), 64 * kib); // So the first always fits.
  std::vector<chunk> round;
  for (std::span<char> rest = records; !rest.empty() && round.size() < 128;
       rest = rest.subspan(round.back().records.size()))
    round.push_back({rest.first(layout.front(view(rest), chunk_bytes).size())});
  std::vector<std::size_t> counts(round.size());
  pool_.for_each(round.size(), [&](std::size_t index, unsigned /*worker*/) {
    counts[index] = layout.count(view(round[index].records));
  });
  std::size_t total = 0;
  for (std::size_t i = 0; i < round.size(); total += counts[i++]) {
    if (total + counts[i] > room.size()) {
      round.resize(i);
      break;
    }
    round[i].arrivals = room.subspan(total, counts[i]);
    records = records.subspan(round[i].records.size());
  }
  arrivals_ = room.first(total);

  pool_.for_each(round.size(), [&](std::size_t index, unsigned /*worker*/) {
    arrival* next = round[index].arrivals.data();
    char* start = round[index].records.data();
    for_each_record(view(round[index].records), layout.terminator, [&](std::string_view record) {
      const std::string_view group = order_.group_bytes(record);
      *next++ = {{start, record.size()}, group, hash_bytes(group), false, nullptr};
      start += record.size();
      return true;
    });
  });
  return round;
}

std::span<char> group_table::named_by(std::uint64_t slot) const {
  const std::uint64_t place = slot & (names_an_arrival - 1);
  return (slot & names_an_arrival) != 0 ? arrivals_[place].record : records().subspan(place - 1);
}

void group_table::look_up(share& own, std::span<arrival* const> batch) {
  for (const arrival* const each : batch) __builtin_prefetch(own.home_of(each->hash));
  for (const arrival* const each : batch) {
    const std::uint64_t slot = *own.find(own.home_of(each->hash), each->hash);
    if (slot == 0) continue;
    const std::span<char> earlier = named_by(slot);
    for (std::size_t at = 0; at < std::min({earlier.size(), each->record.size() + 63, kib / 4});
         at += 64)
      __builtin_prefetch(&earlier[at]);
  }
  for (arrival* const each : batch) join(own, *each);
}

void group_table::join(share& own, arrival& next) {
  const auto group_offset = static_cast<std::size_t>(next.group.data() - next.record.data());
  std::uint64_t* slot = own.find(own.home_of(next.hash), next.hash);
  while (*slot != 0 && !view(named_by(*slot)).substr(group_offset).starts_with(next.group))
    slot = own.find(slot + 1, next.hash);

  if (*slot != 0) {
    char* const place = named_by(*slot).data();
    const std::string_view earlier = order_.traits.layout.first(view(named_by(*slot)));
    const bool is_whole = group_offset + next.group.size() == next.record.size();
    const bool goes_first = !is_whole && order_.less(view(next.record), earlier);
    if (!goes_first || earlier.size() == next.record.size()) {
      const std::uint64_t count =
          order_.traits.is_counted ? count_of(earlier) + count_of(view(next.record)) : 0;
      if (goes_first) std::ranges::copy(next.record, place);
      if (order_.traits.is_counted) set_count(place, count);
      return;
    }
  }
  // It is the first of its group, or better than one whose place it does not fit.
  next.stays = true;
  if (*slot == 0 && own.num_free == 0) return;
  own.num_free -= *slot == 0 ? 1 : 0;
  if ((*slot & names_an_arrival) != 0) arrivals_[*slot & (names_an_arrival - 1)].slot = nullptr;
  next.slot = slot;
  *slot = (next.hash & ~place_mask) | names_an_arrival |
          static_cast<std::uint64_t>(&next - arrivals_.data());
}

void group_table::keep(std::span<chunk> round) {
  pool_.for_each(round.size(), [&](std::size_t index, unsigned /*worker*/) {
    std::size_t size = 0;
    for (const arrival& each : round[index].arrivals) size += each.stays ? each.record.size() : 0;
    round[index].kept_at = size;
  });
  const std::size_t before = kept_bytes_;
  for (chunk& each : round) {
    const std::size_t size = std::exchange(each.kept_at, kept_bytes_);
    kept_bytes_ += size;
  }
  if (kept_bytes_ == before) return;
  pool_.for_each(round.size(), [&](std::size_t index, unsigned /*worker*/) {
    std::size_t at = round[index].kept_at;
    for (const arrival& each : round[index].arrivals) {
      if (!each.stays) continue;
      if (each.slot != nullptr) *each.slot = (each.hash & ~place_mask) | (at + 1);
      at += view(each.record).copy(kept_.data() + at, SIZE_MAX);
    }
  });
}

} // namespace squaresort::detail
