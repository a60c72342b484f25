#include "job/tally.hpp"

#include "engine/loader.hpp"

#include <libdeflate.h>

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
  while (!records.empty()) {
    const std::string_view record = order_.traits.layout.first(records);
    const std::string_view key = keys.substr(0, record.size());
    records.remove_prefix(record.size());
    keys.remove_prefix(record.size());
    if (settings_.check_order && !previous.empty() && !order_.less(previous, key)) {
      const bool descends = previous != key && order_.less(key, previous);
      found.duplicates += descends ? 0 : 1;
      if ((descends || settings_.strict) && !found.first_disorder)
        found.first_disorder = found.records;
    }
    found.hash_sum += XXH3_64bits(record.data(), record.size());
    if (settings_.with_crc) found.crc_sum += libdeflate_crc32(0, record.data(), record.size());
    ++found.records;
    previous = key;
  }
  return found;
}

void tally_counter::add(std::string_view records) {
  if (records.empty()) return;
  const record_layout& layout = order_.traits.layout;
  slice_list parts;
  for (std::string_view rest = records; !rest.empty(); rest.remove_prefix(parts.back().size()))
    parts.push_back(layout.front(rest, 256 * kib));
  std::vector<tally> found(parts.size());
  pool_.for_each(parts.size(), [&](std::size_t i, unsigned /*worker*/) {
    found[i] = count(i == 0 ? last_record_ : layout.last(parts[i - 1]), parts[i]);
  });
  for (const tally& part : found) {
    if (part.first_disorder && !total_.first_disorder)
      total_.first_disorder = total_.records + *part.first_disorder;
    total_.records += part.records;
    total_.duplicates += part.duplicates;
    total_.hash_sum += part.hash_sum;
    total_.crc_sum += part.crc_sum;
  }
  last_record_ = layout.last(records);
}

void tally_counter::add(source& input, const std::stop_token& stop) {
  loader records(input, order_.traits.layout, gib, total_.records, stop);
  // Loads grow only when a line outgrows them.
  while (!records.at_end()) {
    records.run({std::max(8 * mib, 4 * records.held_bytes())},
                [&](std::span<char> load, bool /*last*/) {
                  if (stop.stop_requested()) throw cancelled();
                  add(view(load));
                });
  }
}

} // namespace squaresort::detail
