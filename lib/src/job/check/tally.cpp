#include "job/check/tally.hpp"

#include "engine/input/loader.hpp"
#include "formats/compression/crc.hpp"

#define XXH_INLINE_ALL
#include <xxhash.h>

namespace squaresort::detail {

tally tally_counter::count(std::string_view previous, std::string_view records) const {
  tally found;
  // An order that recodes compares only what it has encoded. Lengths stay as they are.
  std::string recoded;
  std::string_view keys = records;
  if (settings_.check_order && order_.traits.recodes) {
    order_.encode(recoded.append(previous).append(records));
    previous = std::string_view(recoded).substr(0, previous.size());
    keys = std::string_view(recoded).substr(previous.size());
  }
  for (std::string room; !records.empty();) {
    const std::string_view record = order_.traits.layout.first(records);
    const std::string_view key = keys.substr(0, record.size());
    records.remove_prefix(record.size());
    keys.remove_prefix(record.size());
    if (settings_.check_order && !previous.empty() &&
        (!order_.less(previous, key) || (settings_.has_groups && order_.same_key(previous, key)))) {
      const bool descends = previous != key && order_.less(key, previous);
      found.duplicates += descends ? 0 : 1;
      if ((descends || settings_.strict) && !found.first_disorder) {
        found.first_disorder = found.records;
        found.disorder_record = as_in_file(record, room);
      }
    }
    if (!settings_.only_order) {
      const std::string_view bytes = as_in_file(record, room);
      found.hash_sum += XXH3_64bits(bytes.data(), bytes.size());
      if (settings_.with_crc) found.crc_sum += crc_of(bytes);
    }
    ++found.records;
    previous = key;
  }
  return found;
}

void tally::append(const tally& next) {
  if (next.first_disorder && !first_disorder) {
    first_disorder = records + *next.first_disorder;
    disorder_record = next.disorder_record;
  }
  records += next.records;
  duplicates += next.duplicates;
  hash_sum += next.hash_sum;
  crc_sum += next.crc_sum;
}

void tally_counter::add(std::string_view records) {
  if (!records.empty()) add(std::array{std::pair(std::uint64_t{0}, records)});
}

void tally_counter::add(std::span<const std::pair<std::uint64_t, std::string_view>> by_origin) {
  struct task {
    run* of;
    std::string_view records;
    const char* segment_start;
    tally found{};
  };
  const record_layout& layout = order_.traits.layout;
  std::vector<task> tasks;
  for (const auto& [origin, records] : by_origin) {
    run& own = runs_[origin];
    if (own.first_record.empty()) own.first_record = layout.first(records);
    for (std::string_view rest = records; !rest.empty();
         rest.remove_prefix(tasks.back().records.size()))
      tasks.push_back({&own, layout.front(rest, 256 * kib), records.data()});
  }
  pool_.for_each(tasks.size(), [&](std::size_t i, unsigned /*worker*/) {
    task& own = tasks[i];
    const std::string_view before(own.segment_start, own.records.data());
    own.found = count(before.empty() ? own.of->last_record : layout.last(before), own.records);
  });
  for (const task& each : tasks) {
    each.of->found.append(each.found);
    num_records_ += each.found.records;
    has_enough_ = has_enough_ || (settings_.only_order && each.found.first_disorder);
  }
  for (const auto& [origin, records] : by_origin) runs_[origin].last_record = layout.last(records);
}

void tally_counter::add(std::span<track> input, const std::stop_token& stop) {
  std::size_t lanes = 1;
  for (const track& each : input) lanes = std::max(lanes, each.lane + 1);
  // Each thread gets several tasks from a load, and each device a long read.
  const std::size_t load_bytes = std::clamp<std::size_t>(
      2 * mib * std::max<std::size_t>(pool_.size(), lanes), 8 * mib, 128 * mib);
  loader records(input, order_.traits.layout, loader::input_rules{gib, &num_records_, stop});
  while (!records.at_end() && !has_enough_) {
    records.run({.load_bytes = records.room_for_a_line(load_bytes), .enough = &has_enough_},
                [&](std::span<const segment> load, bool /*last*/) {
                  if (stop.stop_requested()) throw cancelled();
                  std::vector<std::pair<std::uint64_t, std::string_view>> by_origin;
                  for (const segment& each : load)
                    by_origin.emplace_back(each.origin, view(each.records));
                  if (!has_enough_) add(by_origin);
                });
  }
}

tally tally_counter::result() const {
  tally total;
  std::string_view previous;
  for (const auto& [origin, each] : runs_) {
    if (!previous.empty()) {
      // Only the order across the border is new. The record itself has been counted.
      const tally border = count(previous, each.first_record);
      total.append({.duplicates = border.duplicates,
                    .first_disorder = border.first_disorder,
                    .disorder_record = border.disorder_record});
    }
    total.append(each.found);
    previous = each.last_record;
  }
  return total;
}

} // namespace squaresort::detail
