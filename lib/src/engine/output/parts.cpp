#include "engine/output/parts.hpp"

#include "engine/columns/skew_transpose.hpp"
#include "engine/output/output_writer.hpp"
#include "engine/output/part_bounds.hpp"

#include <map>

namespace squaresort::detail {

std::vector<part_writer::wave> part_writer::make_waves(const std::vector<part_progress>& parts,
                                                       std::size_t at_once) const {
  std::map<std::size_t, std::deque<std::size_t>> by_lane;
  for (std::size_t part = 0; part < outputs_.size(); ++part) {
    if (!parts[part].ended) by_lane[outputs_[part].lane].push_back(part);
  }
  std::vector<std::deque<std::size_t>> lanes;
  lanes.reserve(by_lane.size());
  for (auto& each : by_lane) lanes.push_back(std::move(each.second));

  std::vector<wave> waves;
  while (!lanes.empty()) {
    // The lanes with most left go first, so that the last waves are full too.
    std::ranges::stable_sort(lanes, std::greater(), [](const auto& lane) { return lane.size(); });
    wave& next = waves.emplace_back();
    for (std::deque<std::size_t>& lane : std::span(lanes).first(std::min(at_once, lanes.size()))) {
      next.push_back(lane.front());
      lane.pop_front();
    }
    std::erase_if(lanes, [](const auto& lane) { return lane.empty(); });
  }
  return waves;
}

/// Parts are files, which leave the memory for indexes and a vector's blocks unused.
std::size_t part_writer::ring_bytes(const wave& members) const {
  return members.size() == 1 ? plan_.ring_bytes : plan_.io_bytes / members.size();
}

/// A thread waits while it fills a piece that is longer than the ring, and would then feed only
/// that one device.
std::size_t part_writer::piece_bytes(const wave& members) const {
  return members.size() == 1 ? plan_.piece_bytes
                             : std::min(plan_.piece_bytes, ring_bytes(members) / 2);
}

void part_writer::write(slice_list chunks) {
  context_.expect(total_bytes(chunks));
  std::vector<slice_list> parts = divide_slices(context_.order, std::move(chunks), outputs_.size());
  for (const wave& members : make_waves(std::vector<part_progress>(parts.size()),
                                        parts_at_once(plan_, {}, plan_.data_bytes))) {
    std::deque<output_writer> writers;
    std::vector<piece_consumer*> consumers;
    std::vector<slice_list> lists;
    std::uint64_t size = 0;
    for (const std::size_t part : members) {
      outputs_[part].to->begin({total_bytes(parts[part]), ring_bytes(members)});
      size += total_bytes(parts[part]);
      consumers.push_back(&writers.emplace_back(context_.order, *outputs_[part].to));
      lists.push_back(std::move(parts[part]));
    }
    workers_.stream(std::move(lists), consumers, piece_bytes(members));
    if (size > 0) context_.advance(size);
    for (const std::size_t part : members) outputs_[part].to->end();
  }
}

void part_writer::write(std::span<column> columns, std::size_t memory_bytes,
                        progress_journal* journal, std::vector<part_progress> parts) {
  // Every part and every cut reads every index. Small ones are better fetched just once.
  if (outputs_.size() > 1 &&
      weight_of(columns).index_bytes + columns.size() * page_bytes <= memory_bytes / 32) {
    request_group reads;
    for (column& each : columns) memory_bytes -= each.index.keep_in_memory(reads);
    reads.wait();
  }
  if (parts.empty())
    parts = divide_columns(context_, workers_, columns, outputs_.size(), memory_bytes);
  std::uint64_t left = 0;
  for (const part_progress& each : parts) left += bytes_left(each.cursors);
  context_.expect(left);
  for (const wave& members :
       make_waves(parts, parts_at_once(plan_, weight_of(columns), memory_bytes)))
    write_wave(members, columns, memory_bytes / members.size(), journal, parts);
}

void part_writer::write_wave(const wave& members, std::span<column> columns,
                             std::size_t memory_bytes, progress_journal* journal,
                             std::vector<part_progress>& parts) {
  // Scratch is freed from a column's front, which only a single reader can do.
  const consumed_scratch scratch =
      journal != nullptr || parts.size() > 1 ? consumed_scratch::keep : context_.after_last_pass;
  std::deque<skew_transpose> transposes;
  std::deque<output_writer> writers;
  std::vector<piece_consumer*> consumers;
  for (const std::size_t part : members) {
    transposes.emplace_back(context_.order, workers_, columns,
                            skew_transpose::settings{memory_bytes, scratch, parts[part].cursors});
    consumers.push_back(&writers.emplace_back(context_.order, *outputs_[part].to));
    writers.back().last_record = std::move(parts[part].last_record);
  }
  // Only now, or the indexes of later parts would queue behind the buckets of earlier ones.
  for (skew_transpose& each : transposes) each.start();
  for (const std::size_t part : members)
    outputs_[part].to->begin({bytes_left(parts[part].cursors), ring_bytes(members)});

  while (!std::ranges::all_of(writers, std::bind_front(&piece_sorter::has_filled, &workers_))) {
    std::vector<slice_list> buckets(members.size());
    std::size_t num_buckets = 0;
    std::uint64_t size = 0;
    for (std::size_t i = 0; i < members.size(); ++i) {
      std::optional<slice_list> bucket = transposes[i].next();
      if (!bucket) continue;
      ++num_buckets;
      size += total_bytes(*bucket);
      buckets[i] = std::move(*bucket);
    }
    if (num_buckets == 0) break;
    context_.figures.buckets += num_buckets;
    workers_.stream(std::move(buckets), consumers, piece_bytes(members));
    if (journal != nullptr && journal->due(size)) {
      for (std::size_t i = 0; i < members.size(); ++i)
        parts[members[i]] = {transposes[i].cursors(), writers[i].last_record};
      journal->save_output(parts);
    }
    if (size > 0) context_.advance(size);
  }
  for (std::size_t i = 0; i < members.size(); ++i) {
    outputs_[members[i]].to->end();
    parts[members[i]] = {transposes[i].cursors(), {}, true};
  }
}

} // namespace squaresort::detail
