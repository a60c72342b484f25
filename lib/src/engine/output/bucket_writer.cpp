#include "engine/output/bucket_writer.hpp"

#include "engine/memory/cuts.hpp"
#include "engine/output/output_writer.hpp"

#include <algorithm>
#include <map>
#include <utility>

namespace squaresort::detail {

void team::deliver(piece_sorter& workers, std::span<delivery> buckets, std::size_t piece_bytes) {
  std::vector<slice_list> lists;
  std::vector<piece_consumer*> consumers;
  for (delivery& each : buckets) {
    lists.push_back(std::move(each.slices));
    consumers.push_back(each.to);
  }
  workers.stream(std::move(lists), consumers, piece_bytes);
}

struct bucket_writer::running {
  section* progress;
  std::unique_ptr<bucket_stream> buckets;
  std::uint64_t done_bytes; ///< As if its end were that of the result.
  std::uint64_t part_end_bytes = 0;
  std::unique_ptr<output_writer> writer{};
};

void bucket_writer::write(std::vector<section> sections) {
  if (sections.empty() && source_.parts_at_once() > 1) {
    for (std::vector<column_cursor>& cursors : source_.divide(outputs_.size()))
      sections.push_back({sections.size(), sections.size() + 1, std::move(cursors)});
  }
  if (sections.empty()) sections.push_back({0, outputs_.size(), source_.whole()});
  const std::vector<wave> waves = make_waves(sections);
  team alone;
  write(std::move(sections), waves, alone);
}

void bucket_writer::write(std::vector<section> sections, std::span<const wave> waves,
                          team& writers) {
  std::uint64_t left = 0;
  for (const section& each : sections) left += bytes_left(each.cursors);
  if (left > 0) context_.expect(left);
  for (const wave& members : waves) write_wave(members, sections, writers);
}

std::vector<wave> bucket_writer::make_waves(std::span<const section> sections) const {
  std::map<std::size_t, std::deque<std::size_t>> by_lane;
  for (std::size_t index = 0; index < sections.size(); ++index) {
    if (!sections[index].has_ended()) by_lane[outputs_[sections[index].part].lane].push_back(index);
  }
  std::vector<std::deque<std::size_t>> lanes;
  lanes.reserve(by_lane.size());
  for (auto& each : by_lane) lanes.push_back(std::move(each.second));
  std::vector<wave> waves;
  for (const std::size_t at_once = source_.parts_at_once(); !lanes.empty();) {
    // The lanes with most left go first, so that the last waves are full too.
    std::ranges::stable_sort(lanes, std::greater(), [](const auto& lane) { return lane.size(); });
    const std::size_t count = std::min(at_once, lanes.size());
    wave& next = waves.emplace_back();
    for (std::deque<std::size_t>& lane : std::span(lanes).first(count)) {
      next.push_back({lane.front(), source_.memory_bytes() / count});
      lane.pop_front();
    }
    std::erase_if(lanes, [](const auto& lane) { return lane.empty(); });
  }
  return waves;
}

void bucket_writer::write_wave(const wave& members, std::span<section> sections, team& writers) {
  // Several are files, which leave the memory for indexes and a vector's blocks unused. A thread
  // waits while it fills a piece that is longer than the ring, and would then feed only one device.
  const bool is_alone = members.size() == 1;
  const std::size_t ring_bytes =
      is_alone ? plan_.ring_bytes : std::max(plan_.io_bytes / members.size(), 8 * page_bytes);
  const std::size_t piece_bytes = std::min(plan_.piece_bytes, is_alone ? SIZE_MAX : ring_bytes / 2);
  // Scratch is freed from a column's front, which only a single reader can do.
  const consumed_scratch scratch = plan_.request.resumable || sections.size() > 1
                                       ? consumed_scratch::keep
                                       : context_.after_last_pass;
  std::vector<running> all;
  for (const wave_member& each : members) {
    section& own = sections[each.section];
    all.push_back({&own,
                   source_.open(own.cursors, {each.memory_bytes, scratch,
                                              std::bind_front(&team::agree, &writers)}),
                   total_bytes_ - bytes_left(own.cursors)});
  }
  // Only now, or the indexes of later sections would queue behind the buckets of earlier ones.
  for (running& each : all) each.buckets->start();
  for (running& each : all) begin_part(each, ring_bytes);

  while (!std::ranges::all_of(all, [this](const running& each) {
    return workers_.has_filled(*each.writer) && each.progress->part + 1 == each.progress->end_part;
  })) {
    std::vector<team::delivery> buckets;
    std::uint64_t size = 0;
    for (running& each : all) {
      std::optional<slice_list> bucket = each.buckets->next();
      if (!bucket) continue;
      size += total_bytes(*bucket);
      finish_parts(each, *bucket, writers);
      buckets.push_back({std::move(*bucket), each.progress->part, each.writer.get()});
    }
    if (buckets.empty()) break;
    writers.deliver(workers_, buckets, piece_bytes);
    // An empty bucket must not use up the save that a process is sure to make.
    if (size > 0 && source_.is_durable() && journal_.due(size)) {
      for (running& each : all) {
        each.progress->cursors = each.buckets->cursors();
        each.progress->last_record = each.writer->last_record;
      }
      journal_.save_output(sections);
    }
    if (size > 0) context_.advance(size);
  }

  for (running& each : all) {
    section& own = *each.progress;
    for (end_part(each); !own.has_ended(); end_part(each)) begin_part(each, ring_bytes);
    own = {own.part, own.end_part};
  }
}

void bucket_writer::begin_part(running& own, std::size_t ring_bytes) {
  const std::size_t part = own.progress->part;
  const bool is_last = part + 1 == own.progress->end_part;
  own.part_end_bytes = is_last ? total_bytes_
                               : round_down(rank_of(part + 1, outputs_.size(), total_bytes_),
                                            std::max<std::size_t>(plan_.request.record_bytes, 1));
  outputs_[part].to->begin(
      {own.part_end_bytes - std::min(own.part_end_bytes, own.done_bytes), ring_bytes});
  own.writer = std::make_unique<output_writer>(context_.order, *outputs_[part].to);
  own.writer->last_record = std::exchange(own.progress->last_record, {});
}

void bucket_writer::end_part(running& own) {
  workers_.finish(*own.writer);
  own.progress->last_record.clear(); // What a save noted there has been written since.
  outputs_[own.progress->part++].to->end();
}

void bucket_writer::finish_parts(running& own, slice_list& bucket, team& writers) {
  section& progress = *own.progress;
  while (progress.part + 1 < progress.end_part &&
         own.done_bytes + total_bytes(bucket) > own.part_end_bytes) {
    team::delivery front{take_front(bucket, cut_at_rank(context_.order, bucket,
                                                        own.part_end_bytes - own.done_bytes)),
                         progress.part, own.writer.get()};
    own.done_bytes += total_bytes(front.slices);
    writers.deliver(workers_, {&front, 1}, plan_.piece_bytes);
    end_part(own);
    begin_part(own, plan_.ring_bytes);
  }
  own.done_bytes += total_bytes(bucket);
}

} // namespace squaresort::detail
